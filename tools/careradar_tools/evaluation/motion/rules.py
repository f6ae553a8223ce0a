"""The network's rival: posture and falls by physical rules alone."""

from collections import deque

from careradar.motion.descent import is_plain_fall, walked_out_of_beam
from careradar.motion.floor import Floor
from careradar.motion.judge import POSTURES, Verdict
from careradar.motion.posture import posture_of
from careradar.motion.sighting import Sighting

_HISTORY_TICKS = 32


class RulesJudge:
    def __init__(self, first: Sighting) -> None:
        self._sightings: deque[Sighting] = deque(maxlen=_HISTORY_TICKS)

    def observe(self, now_s: float, sighting: Sighting | None, floor: Floor) -> Verdict:
        if sighting:
            self._sightings.append(sighting)
        fell = bool(sighting) and is_plain_fall(self._sightings, floor.plane)
        fell = fell and not walked_out_of_beam(self._sightings)
        posture = posture_of(self._sightings, floor.plane)
        return Verdict(float(fell), {name: float(name == posture) for name in POSTURES})
