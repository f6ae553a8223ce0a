"""Cuts a track into bouts of walking, each ended by a stop or by turning back.

Progress is marked in waypoints a fixed distance apart, so the same rules serve any speed.
"""

import cmath
import itertools
import math
from typing import NamedTuple

from careradar.motion.sighting import Sighting

_WAYPOINT_M = 0.35
_SLOWEST_MPS = 0.11
_SHORTEST_HALT_S = 1.2
_UNDER_WAY_WAYPOINTS = 4
_TURN_WAYPOINTS = 5
_TURNING_BACK_RAD = math.radians(115)
_LONGEST_BOUT_S = 120.0


class _Waypoint(NamedTuple):
    t_s: float
    place: complex


class BoutCutter:
    def __init__(self) -> None:
        self._sightings: list[Sighting] = []
        self._waypoints: list[_Waypoint] = []
        self._follows_bout = False

    @property
    def under_way(self) -> bool:
        """Whether they have gone too far for it to be swaying or reaching."""
        return self._follows_bout or len(self._waypoints) >= _UNDER_WAY_WAYPOINTS

    def add(self, sighting: Sighting) -> list[Sighting]:
        """Returns the bout that this ends, or nothing."""
        place = sighting.tracked_place
        self._sightings.append(sighting)
        if self._waypoints and abs(place - self._waypoints[-1].place) < _WAYPOINT_M:
            return []
        self._waypoints.append(_Waypoint(sighting.t_s, place))
        if (apex_s := self._turning_point_s()) is not None:
            return self._cut(apex_s)
        if sighting.t_s - self._waypoints[0].t_s > _LONGEST_BOUT_S:
            return self._cut(sighting.t_s)
        return []

    def has_halted(self, now_s: float) -> bool:
        if not self._waypoints:
            return False
        patience_s = _WAYPOINT_M / _SLOWEST_MPS
        if len(self._waypoints) >= 3:
            pace_s = (self._waypoints[-1].t_s - self._waypoints[-3].t_s) / 2
            patience_s = min(patience_s, max(_SHORTEST_HALT_S, 2.2 * pace_s))
        return now_s - self._waypoints[-1].t_s > patience_s

    def close(self, until_s: float = math.inf) -> list[Sighting]:
        bout = self._sightings if self.under_way else []
        self._sightings, self._waypoints, self._follows_bout = [], [], False
        return [sighting for sighting in bout if sighting.t_s <= until_s]

    def _turning_point_s(self) -> float | None:
        waypoints = self._waypoints[-_TURN_WAYPOINTS - 1 :]
        if len(waypoints) < 3:
            return None
        heading = waypoints[-1].place - waypoints[-2].place
        for start, end in itertools.pairwise(waypoints[:-1]):
            earlier = end.place - start.place
            if abs(cmath.phase(heading / earlier)) > _TURNING_BACK_RAD:
                outward = (earlier / abs(earlier) - heading / abs(heading)).conjugate()
                turning = (one for one in self._sightings if one.t_s >= start.t_s)
                return max(turning, key=lambda one: (one.place * outward).real).t_s
        return None

    def _cut(self, t_s: float) -> list[Sighting]:
        bout = [one for one in self._sightings if one.t_s <= t_s]
        self._follows_bout = sum(one.t_s <= t_s for one in self._waypoints) >= _UNDER_WAY_WAYPOINTS
        self._sightings = [one for one in self._sightings if one.t_s >= t_s]
        apex = self._sightings[0]
        self._waypoints = [_Waypoint(apex.t_s, apex.place), self._waypoints[-1]]
        if abs(self._waypoints[1].place - apex.place) < _WAYPOINT_M / 2:
            self._waypoints.pop()
        return bout
