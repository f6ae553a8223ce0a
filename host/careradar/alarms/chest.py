"""The `apnea`, `heart_rate` and `breathing_rate` alarms."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from careradar.alarms.book import AlarmBook
from careradar.alarms.records import Alarm
from careradar.alarms.settings import AlarmSettings
from careradar.alarms.sight import Sense
from careradar.occupants import Chest, Person

# A new gate this close to a lost one is the same chest. An older gate is someone else.
_SAME_PLACE_M = 0.4
# Moving for this long ends a pause. A twitch does not.
_MOVING_S = 3.0
# Normal readings for this long forget a rate that has not alarmed yet, or end one that has.
_NORMAL_FORGETS_S = 3.0
_NORMAL_ENDS_S = 10.0
_UNKNOWN_FORGETS_S = 60.0


@dataclass(slots=True)
class _Case:
    """One chest, as one kind of alarm follows it."""

    alarm_id: str | None = None
    range_m: float | None = None
    person_id: int | None = None
    abnormal_s: float = 0.0
    normal_s: float = 0.0
    unknown_s: float = 0.0


class ChestWatch(ABC):
    """Follows each chest, and keeps an alarm whose chest was lost until it is found again."""

    kind: str

    def __init__(self, book: AlarmBook) -> None:
        self._book = book
        self._cases: dict[int, _Case] = {}
        self._lost: list[_Case] = []

    def restore(self, alarm: Alarm) -> None:
        self._lost.append(_Case(alarm.id, alarm.range_m))

    def judge(self, people: Sequence[Person], chests: Sequence[Chest], step_s: float) -> None:
        gate_ids = {chest.gate_id for chest in chests}
        for gate_id in self._cases.keys() - gate_ids:
            self._lost.append(self._cases.pop(gate_id))
        self._lost = [case for case in self._lost if self._book.get(case.alarm_id)]

        for chest in chests:
            case = self._case_for(chest)
            case.range_m = chest.range_m
            person = next((one for one in people if one.gate_id == chest.gate_id), None)
            case.person_id = person.id if person else case.person_id
            self._judge_chest(case, chest, person, step_s)

    @abstractmethod
    def _judge_chest(
        self, case: _Case, chest: Chest, person: Person | None, step_s: float
    ) -> None: ...

    def _case_for(self, chest: Chest) -> _Case:
        case = self._cases.get(chest.gate_id)
        if case is None:
            nearby = (lost for lost in self._lost if same_place(chest.range_m, lost.range_m))
            case = next(nearby, None) or _Case()
            self._lost = [lost for lost in self._lost if lost is not case]
            self._cases[chest.gate_id] = case
        if case.alarm_id and not self._book.get(case.alarm_id):
            case.alarm_id = None
        return case

    def _end(self, case: _Case) -> None:
        self._book.end(case.alarm_id)
        case.alarm_id = None
        case.abnormal_s = 0.0


class ApneaWatch(ChestWatch):
    kind = "apnea"

    def __init__(self, book: AlarmBook, settings: AlarmSettings, sense: Sense) -> None:
        super().__init__(book)
        self._settings = settings
        self._sense = sense

    def judge(self, people: Sequence[Person], chests: Sequence[Chest], step_s: float) -> None:
        super().judge(people, chests, step_s)
        # Getting up loses the chest, but not the person.
        for case in self._lost:
            moving = any(person.id == case.person_id and person.moving for person in people)
            self._judge_movement(case, moving, step_s)

    def _judge_chest(self, case: _Case, chest: Chest, person: Person | None, step_s: float) -> None:
        if chest.pause_start_s is not None and chest.alive:
            case.normal_s = 0.0
            self._judge_pause(case, chest, person, chest.pause_start_s)
        elif chest.breathing_now:
            self._end(case)
        else:
            moving = chest.state == "moving" or bool(person and person.moving)
            self._judge_movement(case, moving, step_s)

    def _judge_movement(self, case: _Case, moving: bool, step_s: float) -> None:
        case.normal_s = case.normal_s + step_s if moving else 0.0
        if case.normal_s >= _MOVING_S:
            self._end(case)

    def _judge_pause(
        self, case: _Case, chest: Chest, person: Person | None, start_s: float
    ) -> None:
        paused_s = self._sense.seen_since(start_s)
        if case.alarm_id is None:
            if paused_s < self._settings.apnea_s:
                return
            case.abnormal_s = 0.0
            reason = _pause_reason(paused_s)
            details = _details(chest, person) | {"breathing_per_min": None}
            case.alarm_id = self._book.raise_alarm(
                self.kind, "medium", reason, start_s=start_s, **details
            )
        self._book.confirm(case.alarm_id)

        alarm = self._book.get(case.alarm_id)
        limit_s = self._settings.apnea_high_s
        if alarm and not alarm.latched and case.abnormal_s < limit_s <= paused_s:
            self._book.escalate(alarm.id, _pause_reason(paused_s), latched=True)
        case.abnormal_s = paused_s


class RateWatch(ChestWatch):
    def __init__(
        self,
        book: AlarmBook,
        kind: str,
        reading: str,
        limits: tuple[float, float],
        duration_s: float,
    ) -> None:
        super().__init__(book)
        self.kind = kind
        self._reading = reading
        self._low, self._high = limits
        self._duration_s = duration_s

    def _judge_chest(self, case: _Case, chest: Chest, person: Person | None, step_s: float) -> None:
        rate = getattr(chest, self._reading)
        if rate is None:
            case.unknown_s += step_s
            if case.unknown_s >= _UNKNOWN_FORGETS_S:
                case.abnormal_s = 0.0
            return
        case.unknown_s = 0.0

        if self._low <= rate <= self._high:
            case.normal_s += step_s
            if case.normal_s >= (_NORMAL_ENDS_S if case.alarm_id else _NORMAL_FORGETS_S):
                self._end(case)
            elif (alarm := self._book.get(case.alarm_id)) and alarm.active:
                self._book.confirm(alarm.id)
            return
        case.normal_s = 0.0
        case.abnormal_s += step_s

        if case.alarm_id:
            self._book.confirm(case.alarm_id)
        elif case.abnormal_s >= self._duration_s:
            start_s = self._book.now_s - case.abnormal_s
            case.alarm_id = self._book.raise_alarm(
                self.kind, "medium", self._reason(rate), start_s=start_s, **_details(chest, person)
            )

    def _reason(self, rate: float) -> str:
        side, limit = ("below", self._low) if rate < self._low else ("above", self._high)
        name = self.kind.replace("_", " ").capitalize()
        return f"{name} is {rate:.0f} a minute, {side} the limit of {limit:g}."


def same_place(first_m: float | None, second_m: float | None) -> bool:
    return first_m is None or second_m is None or abs(first_m - second_m) <= _SAME_PLACE_M


def _pause_reason(paused_s: float) -> str:
    return f"No breathing seen for {paused_s:.0f} s."


def _details(chest: Chest, person: Person | None) -> dict[str, Any]:
    details: dict[str, Any] = {
        "range_m": chest.range_m,
        "breathing_per_min": chest.breathing_per_min,
        "heart_bpm": chest.heart_bpm,
    }
    if person:
        details |= {"person": person.id, "x_m": person.x_m, "y_m": person.y_m, "zone": person.zone}
    return details
