"""One of the source's gates: how many people it holds, and the gates that stand in for it."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from careradar.frames import Complexes, Gate, Sensor
from careradar.vitals.partners.beam import Beam, Focus
from careradar.vitals.partners.side import Side
from careradar.vitals.partners.survey import Company, Survey, not_moved_by, survey
from careradar.vitals.spatial import moving_power

_SHORTEST_S, _LONGEST_S = 7, 24
# Between surveys: just after a movement, later on, and for someone found alone again and again.
_SOON_S, _ROUTINE_S, _RARELY_S = 2, 12, 60
# After this long a lost side is given up: if the other is plainly alone, and whatever is seen.
_LEFT_S, _GIVEN_UP_S = 16, 60
# One of two who stops breathing leaves the other looking alone, but nobody leaves without moving.
# So each sight of two counts for a while longer.
_CROWDED_HOLD_S, _LONGEST_CROWDED_S = 30, 1800
_RECENT_S = 12
_MOST_UNEXPLAINED = 0.3


class Place:
    def __init__(self, gate: Gate, sensor: Sensor) -> None:
        assert gate.iq is not None
        self.gate_id = gate.id
        """Of the person who is alone here. It is a partner's once the first has left."""
        self.sides: tuple[Side, ...] = ()
        self.crowded_for_s = 0
        self.is_echo = self.is_suspect = False
        self._iq: Complexes = np.empty((0, len(gate.iq)), dtype=complex)
        self._sensor = sensor
        self._latest = gate
        self._range_m = gate.range_m
        self._still_s = self._since_survey_s = 0
        self._survey_every_s = _SOON_S

    @property
    def is_plain(self) -> bool:
        """The source's gate can be used as it is."""
        return not (self.sides or self.is_echo) and self.gate_id == self._latest.id

    def stand_ins(self, gate: Gate) -> list[Gate]:
        """Call for every frame, unless the place is plain."""
        previous, self._latest = self._latest, gate
        assert gate.iq is not None
        assert previous.iq is not None
        if not self.sides:
            return [] if self.is_echo else [replace(gate, id=self.gate_id)]
        if gate.range_m != previous.range_m:
            for side in self.sides:
                side.change_bin(previous.iq, gate.iq)
        return [side.gate(gate, previous.iq) for side in self.sides]

    def review(self, gates: Sequence[Gate], moving: bool, new_ids: Iterator[int]) -> None:
        """Call once a second, with that second's samples."""
        self._remember(gates)
        self._since_survey_s += 1
        self._still_s = 0 if moving else self._still_s + 1
        self.crowded_for_s = 0 if moving else max(0, self.crowded_for_s - 1)
        if self._still_s == _SHORTEST_S:
            self._survey_every_s = _SOON_S
        if self.sides and len(self._iq):
            self._follow_pair()
        elif not (self.sides or self.is_echo):
            self._look_for_pair(new_ids)

    def forget(self) -> None:
        self._iq = self._iq[:0]

    def judge_echo(self, pair: "Place") -> None:
        """Off a wall both people arrive blended, so the gate is like neither of them alone."""
        own, theirs = self._last(_RECENT_S), pair._last(_RECENT_S)
        if len(own) != len(theirs) or len(own) < _SHORTEST_S * self._sensor.frame_rate_hz:
            return
        if any(side.lost_s for side in pair.sides) or all(side.is_quiet for side in pair.sides):
            return
        power = moving_power(own)
        if power >= min(side.power for side in pair.sides):
            self.is_echo = False
            return
        steps = [side.beam.steps_rad(theirs, self._sensor.frame_rate_hz) for side in pair.sides]
        rest = not_moved_by(own - own.mean(axis=0), *steps)
        noise, *_, strongest = np.linalg.eigvalsh(rest.conj().T @ rest / len(rest)).tolist()
        self.is_echo = strongest - 2 * noise < _MOST_UNEXPLAINED * power
        if self.is_echo:
            self.sides, self.crowded_for_s = (), 0

    def _remember(self, gates: Sequence[Gate]) -> None:
        self._latest = gates[-1]
        if self._latest.range_m != self._range_m:
            self._range_m = self._latest.range_m
            self.forget()
        new = np.array([gate.iq for gate in gates if gate.range_m == self._range_m])
        self._iq = np.concatenate([self._last(_LONGEST_S - 1), new[np.isfinite(new).all(axis=1)]])

    def _last(self, duration_s: float) -> Complexes:
        return self._iq[-round(duration_s * self._sensor.frame_rate_hz) :]

    def _survey(self, duration_s: float, every_s: int) -> Survey | None:
        sensor = self._sensor
        if self._since_survey_s < every_s or len(self._iq) < _SHORTEST_S * sensor.frame_rate_hz:
            return None
        self._since_survey_s = 0
        return survey(self._last(duration_s), sensor, self._range_m or 0.0)

    def _look_for_pair(self, new_ids: Iterator[int]) -> None:
        # A blend can itself be rough enough to pass for movement, so that is surveyed too.
        duration_s = max(self._still_s, _SHORTEST_S)
        every_s = _ROUTINE_S if self._still_s < _SHORTEST_S else self._survey_every_s
        found = self._survey(duration_s, every_s)
        if found is None:
            return
        self.is_suspect = found.company is Company.PERHAPS_TWO
        if found.company is Company.ALONE:
            self._survey_every_s = min(2 * self._survey_every_s, _RARELY_S)
        else:
            self._survey_every_s = _SOON_S if self._still_s < _LONGEST_S else _ROUTINE_S
        if found.company is Company.CROWDED:
            self.crowded_for_s = min(self.crowded_for_s + _CROWDED_HOLD_S, _LONGEST_CROWDED_S)
        if found.company is Company.PAIR:
            self._split(self._last(duration_s), found.beams, next(new_ids))

    def _split(self, iq: Complexes, beams: tuple[Beam, ...], new_id: int) -> None:
        parts = zip((self.gate_id, new_id), beams, Focus(iq).steerings(*beams), strict=True)
        self.sides = tuple(Side(*part, self._sensor) for part in parts)
        self.crowded_for_s = 0

    def _follow_pair(self) -> None:
        for side, partner in itertools.permutations(self.sides):
            side.review(self._iq, partner)
        stayed, lost = sorted(self.sides, key=lambda side: side.lost_s)
        # Going back to the whole gate would restart the clock of a pause.
        if lost.lost_s < _LEFT_S or (stayed.is_quiet and not stayed.lost_s):
            return
        found = self._survey(_RECENT_S, _SOON_S)
        if found and (
            found.company is Company.ALONE or stayed.lost_s >= _LEFT_S or lost.lost_s >= _GIVEN_UP_S
        ):
            self.gate_id, self.sides, self._still_s = stayed.gate_id, (), 0
