"""One thing that moves, and what was lately seen of it."""

import itertools
import math
from collections import deque

from careradar.motion.sighting import Sighting

_HISTORY_TICKS = 40
_COAST_S = 0.8
_STRENGTH_MEMORY_S = 1.5
_FASTEST_MPS = 3.0


class Track:
    def __init__(self, t_s: float, place: complex) -> None:
        self.place = place
        """x + iy in room axes, at `seen_s`."""
        self.velocity = 0j
        self.born_s = self.seen_s = t_s
        self.sightings: deque[Sighting] = deque(maxlen=_HISTORY_TICKS)
        self.strength = 0.0
        """Weight of points a second, lately."""
        self.evidence_s = 0.0
        """Grows while it behaves like a body, and shrinks while it behaves like a ghost."""
        self.confirmed = False

    def is_coasting(self, t_s: float) -> bool:
        """Whether it was seen so lately that its velocity still holds."""
        return t_s - self.seen_s <= _COAST_S

    def update(self, sighting: Sighting) -> None:
        """An alpha-beta filter that trusts a few points less than many."""
        step_s = max(sighting.t_s - self.seen_s, 0.1)
        if not self.is_coasting(sighting.t_s):
            self.velocity = 0j
        predicted = self.place + self.velocity * step_s
        trust = sighting.weight / (sighting.weight + 1.5)
        surprise = trust * (sighting.place - predicted)
        self.place = predicted + 0.8 * surprise
        if self.sightings and step_s <= _COAST_S:
            self.velocity += 0.4 * surprise / max(step_s, 0.25)
            if abs(self.velocity) > _FASTEST_MPS:
                self.velocity *= _FASTEST_MPS / abs(self.velocity)
        sighting.tracked_place, sighting.speed_mps = self.place, abs(self.velocity)
        self.seen_s = sighting.t_s
        self.strength += sighting.weight / _STRENGTH_MEMORY_S
        self.sightings.append(sighting)

    def fade(self, step_s: float) -> None:
        self.strength *= math.exp(-step_s / _STRENGTH_MEMORY_S)

    def after(self, t_s: float) -> list[Sighting]:
        later = itertools.takewhile(lambda one: one.t_s > t_s, reversed(self.sightings))
        return list(later)[::-1]
