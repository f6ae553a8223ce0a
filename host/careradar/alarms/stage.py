"""Turns what the other stages believe into alarms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from careradar.alarms import delivery, doubt
from careradar.alarms.book import AlarmBook
from careradar.alarms.chest import ApneaWatch, RateWatch
from careradar.alarms.floor import FloorWatch
from careradar.alarms.records import Alarm
from careradar.alarms.settings import AlarmSettings
from careradar.alarms.sight import Sight
from careradar.frames import Frame
from careradar.occupants import Chest, Person
from careradar.records import Record

_JUDGE_PERIOD_S = 0.2


@dataclass(frozen=True, kw_only=True)
class Concern(Record):
    """What may yet become an alarm, and so must outlive a restart."""

    type: ClassVar[str] = "concern"

    kind: str
    """`fall` or `pause`."""
    start_s: float | None
    place: dict[str, Any]


class AlarmStage:
    """While a sense is blind, the alarms that rest on it are neither raised nor cleared."""

    def __init__(self, settings: AlarmSettings) -> None:
        self.book = book = AlarmBook(settings)
        self.sight = Sight(book, settings.blind_s)
        self.delivery = delivery.DeliveryWatch(book, settings)
        self._floor = FloorWatch(book, settings, self.sight.points)
        heart_limits = (settings.heart_low_bpm, settings.heart_high_bpm)
        breath_limits = (settings.breathing_low_per_min, settings.breathing_high_per_min)
        self._chest_watches = (
            ApneaWatch(book, settings, self.sight.chests),
            RateWatch(book, "heart_rate", "heart_bpm", heart_limits, settings.rate_s),
            RateWatch(book, "breathing_rate", "breathing_per_min", breath_limits, settings.rate_s),
        )
        self._doubt = doubt.PauseDoubt(book, self.sight.chests)
        self._judged_s = -math.inf

    def process(
        self, frame: Frame, people: Sequence[Person], chests: Sequence[Chest]
    ) -> list[Record]:
        self.book.now_s = frame.t_s
        self.sight.update(frame)
        if self.sight.points.fault is None:
            self._floor.note_suspicions(people)
        if frame.t_s - self._judged_s < _JUDGE_PERIOD_S:
            return []
        self._judge(frame.t_s, people, chests)
        return [*self.book.take_changes()]

    def restore(self, alarm: Alarm, waited_s: float = 0.0) -> None:
        """Take over an alarm that was open before a restart."""
        self.book.restore(alarm, waited_s)
        if alarm.code in delivery.CODES:
            self.delivery.restore(alarm)
        elif alarm.code == doubt.CODE:
            self._doubt.restore(alarm)
        elif alarm.kind == "technical":
            self.sight.restore(alarm.id)
        for watch in self._chest_watches:
            if watch.kind == alarm.kind and alarm.active is not False:
                watch.restore(alarm)

    def concerns(self) -> list[Concern]:
        found = [("fall", fall.start_s, fall.place) for fall in self._floor.suspicions()]
        if pause := self._doubt.pause:
            found.append(("pause", pause.start_s, {"range_m": pause.range_m}))
        return [
            Concern(t_s=self.book.now_s, kind=kind, start_s=start_s, place=place)
            for kind, start_s, place in found
        ]

    def restore_concern(self, kind: str, start_s: float | None, place: dict[str, Any]) -> None:
        if kind == "fall":
            self._floor.restore_suspicion(start_s, place)
        else:
            self._doubt.restore_pause(doubt.Pause(start_s, place["range_m"]))

    def finish(self, t_s: float) -> list[Record]:
        """Open alarms stay open: the end of a recording is no all-clear."""
        self.book.now_s = t_s
        self.sight.judge(bool(self._floor.suspicions()))
        return [*self.book.take_changes()]

    def totals(self) -> dict[str, Any]:
        return {"alarms": self.book.raised.total(), "alarms_open": len(self.book.open_alarms())}

    def _judge(self, t_s: float, people: Sequence[Person], chests: Sequence[Chest]) -> None:
        previous_s = t_s if self._judged_s == -math.inf else self._judged_s
        self._judged_s = t_s
        if self.sight.points.fault is None:
            self._floor.judge(people, chests)
        if self.sight.chests.fault is None:
            step_s = self.sight.chests.seen_since(previous_s)
            for watch in self._chest_watches:
                watch.judge(people, chests, step_s)
            self._doubt.judge(people, chests)
        self.sight.judge(bool(self._floor.suspicions()))
        self.book.advance(t_s)
