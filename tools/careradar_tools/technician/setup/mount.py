"""Checks a mount against a walk: on a level floor, a body keeps its height."""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from scipy import stats

from careradar.motion.floor import UPRIGHT_M
from careradar.motion.settings import Mount
from careradar_tools.technician.setup.sightings import TICK_S, Cloud, body
from careradar_tools.technician.steps import StepError

_HEIGHT_TOLERANCE_M = 0.5
_TILT_TOLERANCE_DEG = 10

_ENOUGH_WALKING_S = 12
_MIN_SPAN_M = 1.5
_MIN_SPEED_MPS = 0.25
_MAX_SPEED_MPS = 2.5
_GIVE_UP_S = 90


def mount_from_walk(clouds: Iterable[Cloud], assumed: Mount) -> Mount:
    """`clouds` are in the room axes of the assumed mount."""
    forward_m, height_m = [], []
    bodies = map(body, itertools.islice(clouds, round(_GIVE_UP_S / TICK_S)))
    for earlier, now in itertools.pairwise(bodies):
        if earlier and now and _MIN_SPEED_MPS < abs(now[0] - earlier[0]) / TICK_S < _MAX_SPEED_MPS:
            forward_m.append(now[0].imag)
            height_m.append(now[1])
            span_m = np.ptp(np.percentile(forward_m, [10, 90]))
            if len(forward_m) * TICK_S >= _ENOUGH_WALKING_S and span_m >= _MIN_SPAN_M:
                return _corrected(assumed, forward_m, height_m)
    raise StepError(
        "No walk was seen that could check the mount. It must go towards the radar and away "
        "again, over 2.5 m or more."
    )


def agrees(stated: Mount, measured: Mount) -> bool:
    return (
        abs(stated.height_m - measured.height_m) <= _HEIGHT_TOLERANCE_M
        and abs(stated.tilt_deg - measured.tilt_deg) <= _TILT_TOLERANCE_DEG
    )


def _corrected(assumed: Mount, forward_m: list[float], height_m: list[float]) -> Mount:
    line = stats.theilslopes(height_m, forward_m, method="joint")
    # A radar that points lower than assumed sees the floor rise.
    error_rad = math.atan(line.slope)
    above_body_m = (assumed.height_m - line.intercept) * math.cos(error_rad)
    return Mount(
        height_m=round(min(max(above_body_m + UPRIGHT_M, 0), 6), 2),
        tilt_deg=round(min(max(assumed.tilt_deg + math.degrees(error_rad), -90), 90)),
    )
