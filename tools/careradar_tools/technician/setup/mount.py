"""Checks a mount against a walk: on a level floor, a body keeps its height."""

import cmath
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from careradar.motion.floor import UPRIGHT_M
from careradar.motion.settings import Mount
from careradar_tools.technician.setup.sightings import TICK_S, Cloud, body
from careradar_tools.technician.steps import StepError

# Echoes off the floor bend the elevation, so a short walk gives a height far better than a slope.
_HEIGHT_TOLERANCE_M = 0.5
_TILT_TOLERANCE_DEG = 20

_ENOUGH_WALKING_S = 12
_MIN_SPAN_M = 1.5
_MIN_SPEED_MPS = 0.25
_MAX_SPEED_MPS = 2.5
_GIVE_UP_S = 90


@dataclass(frozen=True)
class WalkSeen:
    middle: complex
    """The body's centre at mid-walk, as y + iz in sensor axes."""
    tilt_deg: float
    """The tilt at which the walk would be level."""

    def height_m(self, tilt_deg: float) -> float:
        """How high the radar is, if it has this tilt."""
        return UPRIGHT_M - (self.middle * cmath.rect(1, -math.radians(tilt_deg))).imag

    def agrees_with(self, mount: Mount) -> bool:
        return (
            abs(self.height_m(mount.tilt_deg) - mount.height_m) <= _HEIGHT_TOLERANCE_M
            and abs(self.tilt_deg - mount.tilt_deg) <= _TILT_TOLERANCE_DEG
        )

    def describe(self, mount: Mount) -> str:
        if abs(self.tilt_deg - mount.tilt_deg) > _TILT_TOLERANCE_DEG:
            return f"a tilt of roughly {self.tilt_deg:.0f} degrees"
        height_m = self.height_m(mount.tilt_deg)
        return f"a height of {height_m:.1f} m, if the tilt is {mount.tilt_deg:g} degrees"


def watch_walk(clouds: Iterable[Cloud], assumed: Mount) -> WalkSeen:
    """`clouds` are in the room axes of the assumed mount."""
    forward_m, height_m = [], []
    bodies = map(body, itertools.islice(clouds, round(_GIVE_UP_S / TICK_S)))
    for earlier, now in itertools.pairwise(bodies):
        if earlier and now and _MIN_SPEED_MPS < abs(now[0] - earlier[0]) / TICK_S < _MAX_SPEED_MPS:
            forward_m.append(now[0].imag)
            height_m.append(now[1])
            span_m = np.ptp(np.percentile(forward_m, [10, 90]))
            if len(forward_m) * TICK_S >= _ENOUGH_WALKING_S and span_m >= _MIN_SPAN_M:
                return _fit(assumed, forward_m, height_m)
    raise StepError(
        "No walk was seen that could check the mount. It must go towards the radar and away "
        "again, over 2.5 m or more."
    )


def _fit(assumed: Mount, forward_m: list[float], height_m: list[float]) -> WalkSeen:
    slope = stats.theilslopes(height_m, forward_m).slope
    middle = complex(np.median(forward_m), np.median(height_m) - assumed.height_m)
    # A radar that points lower than assumed sees the floor rise.
    tilt_deg = assumed.tilt_deg + math.degrees(math.atan(slope))
    return WalkSeen(middle * cmath.rect(1, math.radians(assumed.tilt_deg)), tilt_deg)
