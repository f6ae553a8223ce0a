"""Turns a gate that holds two people into two gates, and says where that cannot be done."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from careradar.frames import Complexes, Frame, Gate, Sensor
from careradar.vitals.partners.beam import Beam, Focus
from careradar.vitals.partners.side import Side
from careradar.vitals.partners.survey import Company, Survey, not_moved_by, survey
from careradar.vitals.spatial import moving_power

# A source would need years to count this far.
_FIRST_PARTNER_ID = 1_000_000_000
_SHORTEST_S, _LONGEST_S = 7, 24
_SURVEY_EVERY_S, _SETTLED_SURVEY_EVERY_S = 2, 10
_LONGEST_GAP_S = 3.0
# After this long a lost side is given up: if the other is plainly alone, and whatever is seen.
_LEFT_S, _GIVEN_UP_S = 16, 60
# One of two who stops breathing leaves the other looking alone, but nobody leaves without moving.
# So each sight of two counts for a while longer.
_CROWDED_HOLD_S, _LONGEST_CROWDED_S = 12, 1800
_ECHO_S = 12
_MOST_UNEXPLAINED = 0.3


class _Place:
    """One of the source's gates."""

    def __init__(self, gate: Gate, sensor: Sensor) -> None:
        assert gate.iq is not None
        self.gate_id = gate.id
        """Of the person who is alone here. It is a partner's once the first has left."""
        self.sides: tuple[Side, ...] = ()
        self.company = Company.UNCLEAR
        self.crowded_for_s = 0
        self.is_echo = False
        self.iq: Complexes = np.empty((0, len(gate.iq)), dtype=complex)
        self._sensor = sensor
        self._latest = gate
        self._pending: list[Complexes] = []
        self._still_s = self._surveyed_s = 0

    @property
    def is_plain(self) -> bool:
        return not (self.sides or self.is_echo) and self.gate_id == self._latest.id

    def gates(self, gate: Gate) -> list[Gate]:
        previous, self._latest = self._latest, gate
        assert gate.iq is not None
        assert previous.iq is not None
        if gate.range_m != previous.range_m:
            self.forget()
            for side in self.sides:
                side.change_bin(previous.iq, gate.iq)
        self._pending.append(gate.iq)
        if self.is_echo:
            return []
        if self.sides:
            return [side.gate(gate, previous.iq) for side in self.sides]
        return [gate if gate.id == self.gate_id else replace(gate, id=self.gate_id)]

    def forget(self) -> None:
        self.iq = self.iq[:0]
        self._pending.clear()

    def review(self, moving: bool, new_ids: Iterator[int]) -> None:
        if not self._pending:
            return
        self.iq = self.last(_LONGEST_S, np.concatenate([self.iq, self._pending]))
        self._pending.clear()
        self._still_s = 0 if moving else self._still_s + 1
        self._surveyed_s += 1
        self.crowded_for_s = 0 if moving or self.sides else max(0, self.crowded_for_s - 1)
        if self.sides:
            self._follow_pair()
        elif not self.is_echo:
            self._look_for_pair(new_ids)

    def last(self, duration_s: float, iq: Complexes | None = None) -> Complexes:
        return (self.iq if iq is None else iq)[-round(duration_s * self._sensor.frame_rate_hz) :]

    def _look_for_pair(self, new_ids: Iterator[int]) -> None:
        settled = self.company is Company.ALONE and self._still_s > _LONGEST_S
        found = self._survey(self._still_s, _SETTLED_SURVEY_EVERY_S if settled else _SURVEY_EVERY_S)
        if found is None:
            return
        self.company = found.company
        if found.company is Company.CROWDED:
            self.crowded_for_s = min(self.crowded_for_s + _CROWDED_HOLD_S, _LONGEST_CROWDED_S)
        if found.company is Company.PAIR:
            self._split(found.beams, (self.gate_id, next(new_ids)))

    def _split(self, beams: tuple[Beam, ...], gate_ids: tuple[int, int]) -> None:
        steerings = Focus(self.last(max(self._still_s, _SHORTEST_S))).steerings(*beams)
        self.sides = tuple(
            Side(*parts, self._sensor) for parts in zip(gate_ids, beams, steerings, strict=True)
        )

    def _follow_pair(self) -> None:
        for side, partner in itertools.permutations(self.sides):
            side.review(self.iq, partner)
        stayed, lost = sorted(self.sides, key=lambda side: side.lost_s)
        # Going back to the whole gate would restart the clock of a pause.
        if lost.lost_s < _LEFT_S or (stayed.is_quiet and not stayed.lost_s):
            return
        found = self._survey(_ECHO_S, _SURVEY_EVERY_S)
        if found and (
            found.company is Company.ALONE or stayed.lost_s >= _LEFT_S or lost.lost_s >= _GIVEN_UP_S
        ):
            self.gate_id, self.sides, self.company = stayed.gate_id, (), Company.UNCLEAR
            self._still_s = 0

    def _survey(self, duration_s: float, every_s: int) -> Survey | None:
        sensor = self._sensor
        if self._surveyed_s < every_s or len(self.iq) < _SHORTEST_S * sensor.frame_rate_hz:
            return None
        self._surveyed_s = 0
        return survey(self.last(max(duration_s, _SHORTEST_S)), sensor, self._latest.range_m or 0.0)

    def judge_echo(self, of: "_Place") -> None:
        """Off a wall both people arrive blended, so the gate is like neither of them alone."""
        own, theirs = self.last(_ECHO_S), of.last(_ECHO_S)
        if len(own) != len(theirs) or len(own) < _SHORTEST_S * self._sensor.frame_rate_hz:
            return
        if any(side.lost_s for side in of.sides) or all(side.is_quiet for side in of.sides):
            return
        power = moving_power(own)
        steps = [side.beam.steps_rad(theirs, self._sensor.frame_rate_hz) for side in of.sides]
        rest = not_moved_by(own - own.mean(axis=0), *steps)
        powers = np.linalg.eigvalsh(rest.conj().T @ rest / len(rest))
        unexplained = powers[-1] - 2 * powers[0]
        weaker = power < min(side.power for side in of.sides)
        self.is_echo = weaker and unexplained < _MOST_UNEXPLAINED * power
        if self.is_echo:
            self.sides, self.company = (), Company.UNCLEAR


class PartnerWatch:
    def __init__(self) -> None:
        self.crowded: set[int] = set()
        """Gates that blend two people."""
        self.apart: set[int] = set()
        """Gates that are one person of two."""
        self.obscured: set[int] = set()
        """Those of them that cannot be told from their partner just now."""
        self._places: dict[int, _Place] = {}
        self._new_ids = itertools.count(_FIRST_PARTNER_ID)
        self._sensor: Sensor | None = None
        self._seen_s = 0.0
        self._ticks = 0

    def separate(self, frame: Frame) -> Frame:
        """The frame, with a gate for each person where two share a range."""
        sensor = frame.sensor
        if sensor.antennas is None or len(sensor.antennas) < 2:
            self._places = {}
            return frame
        if sensor is not self._sensor and sensor != self._sensor:
            self._places = {}
        if frame.t_s - self._seen_s > _LONGEST_GAP_S:
            for place in self._places.values():
                place.forget()
        self._sensor, self._seen_s = sensor, frame.t_s

        gates: list[Gate] = []
        known, self._places = self._places, {}
        for gate in frame.gates or ():
            if gate.iq is None or len(gate.iq) != len(sensor.antennas):
                gates.append(gate)
                continue
            place = self._places[gate.id] = known.get(gate.id) or _Place(gate, sensor)
            gates += place.gates(gate)
        if all(place.is_plain for place in self._places.values()):
            return frame
        return replace(frame, gates=tuple(gates))

    def review(self, moving_ids: Collection[int]) -> None:
        """Call once a second, with the gates in which a body is moving."""
        self._ticks += 1
        places = list(self._places.values())
        was_split = [bool(place.sides) for place in places]
        for place in places:
            place.review(place.gate_id in moving_ids, self._new_ids)
        if self._ticks % 4 == 0 or was_split != [bool(place.sides) for place in places]:
            for place in places:
                pair = next((one for one in places if one.sides and one is not place), None)
                if pair:
                    place.judge_echo(pair)
                else:
                    place.is_echo = False

        sides = [side for place in places for side in place.sides]
        self.crowded = {place.gate_id for place in places if place.crowded_for_s}
        self.apart = {side.gate_id for side in sides}
        self.obscured = {side.gate_id for side in sides if side.lost_s}
