"""Posture by physical rules, which name activity on real radars better than the network."""

import itertools
from collections import deque
from statistics import median

from careradar.motion.floor import Plane
from careradar.motion.sighting import Sighting

_SIGHTINGS = 6
_WALKING_MPS = 0.35
_BUSY_DOPPLER_MPS = 0.3
_ON_FLOOR_M, _LYING_M, _STANDING_M = 0.45, 0.72, 1.05


def posture_of(sightings: deque[Sighting], floor: Plane, *, at_rest: bool = False) -> str:
    """One of the judge's `POSTURES`. For a body `at_rest`, only its last height counts."""
    recent = list(itertools.islice(reversed(sightings), _SIGHTINGS))
    height_m = median(floor.above(one.height_m, one.place) for one in recent)
    if not at_rest and median(one.speed_mps for one in recent) > _WALKING_MPS:
        return "walking"
    if height_m < _LYING_M:
        return "on_floor" if height_m < _ON_FLOOR_M else "lying"
    if not at_rest and median(one.doppler_rms_mps or 0.0 for one in recent) > _BUSY_DOPPLER_MPS:
        return "moving_in_place"
    return "standing" if height_m > _STANDING_M else "sitting"
