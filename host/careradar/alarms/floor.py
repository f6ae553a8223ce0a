"""The `fall` and `on_floor` alarms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from careradar.alarms.book import AlarmBook
from careradar.alarms.settings import AlarmSettings
from careradar.alarms.sight import Sense
from careradar.occupants import Chest, Person

_UPRIGHT = ("standing", "walking")


@dataclass(slots=True)
class Suspicion:
    start_s: float | None
    suspected_s: float
    place: dict[str, Any]
    seen_s: float


@dataclass(slots=True)
class _Down:
    """Someone on the floor for whom an alarm was raised."""

    alarm_id: str
    fall_suspected_s: float | None


class FloorWatch:
    def __init__(self, book: AlarmBook, settings: AlarmSettings, sense: Sense) -> None:
        self._book = book
        self._settings = settings
        self._sense = sense
        self._suspicions: dict[int, Suspicion] = {}
        self._down: dict[int, _Down] = {}
        # Suspected falls whose person was lost to blindness or a restart, not seen to get up.
        self._orphans: list[Suspicion] = []

    def suspicions(self) -> list[Suspicion]:
        """Falls that are neither confirmed nor cancelled."""
        return [*self._suspicions.values(), *self._orphans]

    def restore_suspicion(self, start_s: float | None, place: dict[str, Any]) -> None:
        now_s = self._book.now_s
        self._orphans.append(Suspicion(start_s, now_s, place, now_s))

    def note_suspicions(self, people: Sequence[Person]) -> None:
        """Called on every frame, since sight may be lost on the very next one."""
        for person in people:
            suspected_s = person.fall_suspected_s
            if suspected_s is None:
                continue
            down = self._down.get(person.id)
            if down is None or down.fall_suspected_s != suspected_s:
                self._suspicions[person.id] = Suspicion(
                    person.fall_start_s, suspected_s, _place(person), self._book.now_s
                )

    def judge(self, people: Sequence[Person], chests: Sequence[Chest]) -> None:
        self._forget_absent({person.id for person in people})
        for person in people:
            self._judge_person(person, _vitals(person, chests))
        if self._orphans:
            self._judge_orphans(people)

    def _forget_absent(self, present: set[int]) -> None:
        for person_id in self._down.keys() - present:
            del self._down[person_id]
        for person_id in self._suspicions.keys() - present:
            suspicion = self._suspicions.pop(person_id)
            if self._sense.lost_since(suspicion.seen_s):
                suspicion.suspected_s = self._book.now_s
                self._orphans.append(suspicion)

    def _judge_person(self, person: Person, vitals: dict[str, float]) -> None:
        if person.fall_suspected_s is None:
            self._suspicions.pop(person.id, None)
        suspicion = self._suspicions.get(person.id)
        down = self._down.get(person.id)

        if suspicion and self._is_due(suspicion):
            del self._suspicions[person.id]
            alarm_id = self._raise_fall(suspicion, "A fall: the person is still down.", vitals)
            self._down[person.id] = _Down(alarm_id, suspicion.suspected_s)
        elif down:
            self._follow(person, down, vitals)
        elif not suspicion and person.on_floor_since_s is not None:
            self._judge_lying(person, person.on_floor_since_s, vitals)

    def _follow(self, person: Person, down: _Down, vitals: dict[str, float]) -> None:
        alarm = self._book.get(down.alarm_id)
        if alarm and (person.fall_suspected_s is not None or person.on_floor_since_s is not None):
            gained = {name: rate for name, rate in vitals.items() if getattr(alarm, name) is None}
            self._book.confirm(alarm.id, **gained)
        else:
            self._book.end(down.alarm_id)
            del self._down[person.id]

    def _judge_lying(self, person: Person, since_s: float, vitals: dict[str, float]) -> None:
        if self._sense.seen_since(since_s) < self._settings.on_floor_s:
            return
        alarm_id = self._book.adopt(("fall", "on_floor")) or self._book.raise_alarm(
            "on_floor",
            "high",
            f"Someone has been lying on the floor for {self._book.now_s - since_s:.0f} s.",
            start_s=since_s,
            latched=True,
            **_place(person),
            **vitals,
        )
        self._book.confirm(alarm_id, **_place(person))
        self._down[person.id] = _Down(alarm_id, None)

    def _judge_orphans(self, people: Sequence[Person]) -> None:
        if people and all(person.activity in _UPRIGHT for person in people):
            self._orphans.clear()
        for orphan in [orphan for orphan in self._orphans if self._is_due(orphan)]:
            self._orphans.remove(orphan)
            reason = "A fall, then an interruption: the person has not been seen to get up."
            self._raise_fall(orphan, reason, {"active": None})

    def _is_due(self, suspicion: Suspicion) -> bool:
        return self._sense.seen_since(suspicion.suspected_s) >= self._settings.fall_confirm_s

    def _raise_fall(self, suspicion: Suspicion, reason: str, details: dict[str, Any]) -> str:
        details = {"start_s": suspicion.start_s, **suspicion.place, **details}
        return self._book.raise_alarm("fall", "high", reason, latched=True, **details)


def _place(person: Person) -> dict[str, Any]:
    return {
        "person": person.id,
        "x_m": person.x_m,
        "y_m": person.y_m,
        "range_m": person.range_m,
        "zone": person.zone,
    }


def _vitals(person: Person, chests: Sequence[Chest]) -> dict[str, float]:
    for chest in chests:
        if chest.gate_id == person.gate_id:
            rates = {"breathing_per_min": chest.breathing_per_min, "heart_bpm": chest.heart_bpm}
            return {name: rate for name, rate in rates.items() if rate is not None}
    return {}
