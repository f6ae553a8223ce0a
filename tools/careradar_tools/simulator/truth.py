"""What really happened in a scene, as plain data to keep beside a recording of it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from careradar_tools.simulator.actor import Actor
from careradar_tools.simulator.body import ABSENT
from careradar_tools.simulator.scene import Scene
from careradar_tools.simulator.skeleton import PELVIS

FORMAT_VERSION = 1

_RATE_SPAN_S = 10.0
_DECIMALS = 3


def truth(scene: Scene) -> dict[str, Any]:
    """The events that begin within the scene, and each person who is present once a second."""
    seconds = [sample for person in scene.people for sample in _seconds(scene, person)]
    return {
        "format_version": FORMAT_VERSION,
        "seed": scene.seed,
        "duration_s": scene.duration_s,
        "mount": scene.mount.model_dump(mode="json"),
        "room": scene.room.model_dump(mode="json"),
        "events": [asdict(event) for event in scene.events() if event.start_s < scene.duration_s],
        "seconds": sorted(seconds, key=lambda sample: sample["t_s"]),
    }


def _seconds(scene: Scene, person: Actor) -> list[dict[str, Any]]:
    pauses = [event for event in person.events if event.kind == "pause"]
    times_s = np.arange(0, scene.duration_s)
    samples = []
    for t_s, pelvis_m in zip(times_s.tolist(), person.joints(times_s)[:, PELVIS], strict=True):
        activity = person.activity(t_s)
        if activity == ABSENT:
            continue
        span_s = t_s - _RATE_SPAN_S / 2, t_s + _RATE_SPAN_S / 2
        paused = any(pause.start_s <= t_s < pause.end_s for pause in pauses)
        figures = {
            **dict(zip(("x_m", "y_m", "height_m"), pelvis_m.tolist(), strict=True)),
            "range_m": scene.chest_range_m(person, t_s),
            "breathing_per_min": None if paused else person.breathing.mean_rate(*span_s),
            "heart_bpm": person.heart.mean_rate(*span_s),
        }
        rounded = {name: value and round(value, _DECIMALS) for name, value in figures.items()}
        samples.append({"t_s": t_s, "person": person.number, "activity": activity, **rounded})
    return samples
