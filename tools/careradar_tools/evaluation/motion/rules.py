"""The network's rival: posture and falls by physical rules alone."""

import statistics
from collections import deque

from careradar.motion.descent import is_plain_fall, walked_out_of_beam
from careradar.motion.floor import Floor
from careradar.motion.judge import POSTURES, Verdict
from careradar.motion.sighting import Sighting

_HISTORY_TICKS = 32
_POSTURE_TICKS = 6
_WALKING_MPS = 0.35
_BUSY_DOPPLER_MPS = 0.3
_ON_FLOOR_M, _LYING_M, _STANDING_M = 0.45, 0.72, 1.05


class RulesJudge:
    def __init__(self, first: Sighting) -> None:
        self._sightings: deque[Sighting] = deque(maxlen=_HISTORY_TICKS)

    def observe(self, now_s: float, sighting: Sighting | None, floor: Floor) -> Verdict:
        if sighting:
            self._sightings.append(sighting)
        fell = bool(sighting) and is_plain_fall(self._sightings, floor.plane)
        fell = fell and not walked_out_of_beam(self._sightings)
        posture = _posture(list(self._sightings)[-_POSTURE_TICKS:], floor)
        return Verdict(float(fell), {name: float(name == posture) for name in POSTURES})


def _posture(recent: list[Sighting], floor: Floor) -> str:
    height_m = statistics.median(floor.plane.above(one.height_m, one.place) for one in recent)
    if statistics.median(one.speed_mps for one in recent) > _WALKING_MPS:
        return "walking"
    if height_m < _LYING_M:
        return "on_floor" if height_m < _ON_FLOOR_M else "lying"
    if statistics.median(one.doppler_rms_mps or 0.0 for one in recent) > _BUSY_DOPPLER_MPS:
        return "moving_in_place"
    return "standing" if height_m > _STANDING_M else "sitting"
