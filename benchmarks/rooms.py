"""The simulated rooms that the benchmarks watch."""

from pathlib import Path

from careradar.analysis import settings_to_record
from careradar.sources.recording import RecordingWriter
from careradar_tools.simulator import Breathing, Heart, Scene, simulated_frames, stories

PROFILE = "isk-20fps"


def two_sleepers(duration_s: float) -> Scene:
    scene = Scene(stories.demo().mount, duration_s=duration_s)
    scene.add_person((-0.5, 1.6), "lying", breathing=Breathing(13), heart=Heart(58))
    scene.add_person((0.8, 3.4), "lying", breathing=Breathing(18), heart=Heart(74))
    return scene


def sleeper_and_walker(duration_s: float) -> Scene:
    scene = Scene(stories.demo().mount, duration_s=duration_s)
    scene.add_person((-1.0, 1.5), "lying")
    walker = scene.add_person((1.0, 2.0))
    while walker.now_s < duration_s:
        walker.walk([(1.0, 5.0)]).walk([(1.0, 2.0)])
    return scene


def record(scene: Scene, path: Path) -> Path:
    with RecordingWriter(path, settings_to_record(scene.settings())) as writer:
        for frame in simulated_frames(scene, PROFILE):
            writer.write(frame)
    return path
