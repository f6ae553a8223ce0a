"""Motion capture as a move."""

import csv
import gzip
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline

from careradar.errors import InputError
from careradar_tools.simulator.curves import Doubles
from careradar_tools.simulator.skeleton import HIP, PELVIS, turned
from careradar_tools.simulator.walking import Place

# The skeleton's joints under their BVH names, which are those of the bone that starts there.
_PAIRED_NAMES = ("Arm", "ForeArm", "Hand", "UpLeg", "Leg", "Foot", "ToeBase")
_NAMES = (
    "Hips",
    "Neck1",
    "Head",
    *(side + name for name in _PAIRED_NAMES for side in ("Left", "Right")),
)
_TRAVEL_M = 0.5


@dataclass(frozen=True)
class MotionClip:
    t_s: Doubles
    positions_m: Doubles
    """(time, joint, axis), with z up and the floor at zero."""

    @classmethod
    def read(cls, path: Path | str) -> Self:
        """A CSV file, perhaps gzipped, with `t_s` and columns such as `LeftFoot_x` in metres."""
        wanted = ["t_s", *(f"{name}_{axis}" for name in _NAMES for axis in "xyz")]
        try:
            with (gzip.open if str(path).endswith(".gz") else open)(
                path, "rt", encoding="utf-8-sig"
            ) as file:
                rows = [[float(row[name]) for name in wanted] for row in csv.DictReader(file)]
        except KeyError as error:
            raise InputError(f"{path} has no column {error}") from error
        except (OSError, EOFError, TypeError, ValueError, csv.Error) as error:
            raise InputError(f"{path} cannot be read as motion capture: {error}") from error

        table = np.array(rows)
        if len(table) < 2 or not np.isfinite(table).all() or np.any(np.diff(table[:, 0]) <= 0):
            raise InputError(f"{path} needs two or more rows of finite values, in order of time")
        return cls(table[:, 0] - table[0, 0], table[:, 1:].reshape(len(table), -1, 3))

    @property
    def duration_s(self) -> float:
        return float(self.t_s[-1])

    @property
    def travel_m(self) -> float:
        """How far the end is from the start."""
        return float(
            np.linalg.norm(self.positions_m[-1, PELVIS, :2] - self.positions_m[0, PELVIS, :2])
        )

    @property
    def heading(self) -> float:
        """The way that the person travels or, if they stay in place, first faces."""
        x_m, y_m, _ = self.positions_m[-1, PELVIS] - self.positions_m[0, PELVIS]
        if self.travel_m < _TRAVEL_M:
            right_x, right_y, _ = self.positions_m[0, HIP + 1] - self.positions_m[0, HIP]
            x_m, y_m = -right_y, right_x
        return float(np.arctan2(x_m, y_m))


class Performance:
    """A clip, moved to start at `start` and turned to `heading`."""

    def __init__(self, clip: MotionClip, start: Place, heading: float) -> None:
        self.duration_s = clip.duration_s
        centred = clip.positions_m - clip.positions_m[0, PELVIS] * [1, 1, 0]
        placed = turned(centred, heading - clip.heading) + np.array([*start, 0])
        self.end: Place = tuple(placed[-1, PELVIS, :2])
        self._spline = CubicSpline(clip.t_s, placed)

    def joints(self, t_s: Doubles) -> Doubles:
        return self._spline(np.clip(t_s, 0, self.duration_s))
