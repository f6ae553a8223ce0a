"""CMU's motion capture, played before a simulated radar."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfiltfilt

from careradar.errors import InputError
from careradar.motion.settings import Mount
from careradar_tools.simulator import MotionClip, Scene
from careradar_tools.simulator.curves import Doubles
from careradar_tools.simulator.skeleton import PELVIS

CREDIT = "CMU Graphics Lab Motion Capture Database (mocap.cs.cmu.edu, funded by NSF EIA-0196217)"
MOUNT = Mount(height_m=1.0, tilt_deg=10)

_FOLDER = "mocap/cmu-walks"
_NEAREST_M = 1.5
# Markers jitter, and a radar would take that for movement.
_SMOOTHING_HZ = 10


@dataclass(frozen=True)
class MocapWalk:
    scene: Scene
    heel_strikes_s: Doubles
    speed_mps: float
    step_time_s: float


def read_clip(data: Path, name: str) -> MotionClip:
    clip = MotionClip.read(data / _FOLDER / name)
    smoothing = butter(2, _SMOOTHING_HZ, fs=(len(clip.t_s) - 1) / clip.duration_s, output="sos")
    return MotionClip(clip.t_s, sosfiltfilt(smoothing, clip.positions_m, axis=0))


def staged(clip: MotionClip, towards: bool, seed: int) -> Scene:
    """Along the boresight, never nearer than 1.5 m."""
    travel_m = float(np.linalg.norm(np.diff(clip.positions_m[[0, -1], PELVIS, :2], axis=0)))
    scene = Scene(MOUNT, seed=seed)
    actor = scene.add_person((0, _NEAREST_M + travel_m * towards))
    actor.perform(clip, heading_deg=180 if towards else 0)
    return scene


def labelled(data: Path) -> list[dict[str, str]]:
    return _rows(data, "index.csv")


def held_out_walks(data: Path, count: int | None = None) -> list[MocapWalk]:
    """The walks with heel strikes, less every third: those served to develop the limb tracker."""
    strikes = _rows(data, "heel_strikes.csv")
    reliable = [row for row in labelled(data) if row["steps_reliable"] == "True"]
    rows = [row for number, row in enumerate(reliable) if number % 3][:count]
    return [
        MocapWalk(
            staged(read_clip(data, row["file"]), towards=number % 2 == 0, seed=number),
            np.array([float(each["t_s"]) for each in strikes if each["file"] == row["file"]]),
            float(row["speed_mps"]),
            float(row["step_time_s"]),
        )
        for number, row in enumerate(rows)
    ]


def _rows(data: Path, name: str) -> list[dict[str, str]]:
    try:
        with open(data / _FOLDER / name, newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
