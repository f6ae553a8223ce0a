"""A breathing pause whose end the unit did not see.

Someone who has stopped breathing looks like furniture to a unit that has just regained its sight.
That is no ground for an apnea alarm, nor for silence, so it raises a technical one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from careradar.alarms.book import AlarmBook
from careradar.alarms.chest import same_place
from careradar.alarms.records import Alarm
from careradar.alarms.sight import Sense
from careradar.occupants import Chest, Person

CODE = "pause_unresolved"

_WORRYING_PAUSE_S = 10.0
# The vitals stage needs about 20 s to find breathing afresh.
_SEARCH_S = 40.0
_REASON = "Breathing had paused when the unit lost its sight, and has not been seen since."


@dataclass(frozen=True, slots=True)
class Pause:
    start_s: float | None
    range_m: float | None


class PauseDoubt:
    def __init__(self, book: AlarmBook, sense: Sense) -> None:
        self.pause: Pause | None = None
        """One that is under way, or that was when sight was lost, and has no alarm yet."""
        self._book = book
        self._sense = sense
        self._judged_s = 0.0
        self._doubted_since_s: float | None = None
        self._alarm_ids: list[str] = []

    def restore_pause(self, pause: Pause) -> None:
        self.pause = pause
        self._doubted_since_s = self._book.now_s

    def restore(self, alarm: Alarm) -> None:
        self._alarm_ids.append(alarm.id)

    def judge(self, people: Sequence[Person], chests: Sequence[Chest]) -> None:
        previous_s, self._judged_s = self._judged_s, self._book.now_s
        if self.pause and self._doubted_since_s is None and self._sense.lost_since(previous_s):
            self._doubted_since_s = self._book.now_s

        for alarm_id in [*self._alarm_ids]:
            alarm = self._book.get(alarm_id)
            if alarm is None or _is_resolved(alarm.range_m, people, chests):
                self._book.end(alarm_id)
                self._alarm_ids.remove(alarm_id)

        if self.pause and self._doubted_since_s is not None:
            self._judge_doubt(self.pause, self._doubted_since_s, people, chests)
        else:
            self.pause = self._pause_without_alarm(chests)

    def _judge_doubt(
        self, pause: Pause, since_s: float, people: Sequence[Person], chests: Sequence[Chest]
    ) -> None:
        if not _is_resolved(pause.range_m, people, chests):
            if self._sense.seen_since(since_s) < _SEARCH_S:
                return
            alarm_id = self._book.raise_alarm(
                "technical",
                "high",
                _REASON,
                code=CODE,
                start_s=pause.start_s,
                range_m=pause.range_m,
            )
            self._alarm_ids.append(alarm_id)
        self.pause = self._doubted_since_s = None

    def _pause_without_alarm(self, chests: Sequence[Chest]) -> Pause | None:
        for chest in chests:
            start_s = chest.pause_start_s
            if start_s is None or self._book.now_s - start_s < _WORRYING_PAUSE_S:
                continue
            if not any(
                alarm.kind == "apnea" and alarm.active and same_place(alarm.range_m, chest.range_m)
                for alarm in self._book.open_alarms()
            ):
                return Pause(start_s, chest.range_m)
        return None


def _is_resolved(range_m: float | None, people: Sequence[Person], chests: Sequence[Chest]) -> bool:
    """Someone is about, or the chest is watched again, be it breathing or pausing."""
    return any(person.moving for person in people) or any(
        same_place(chest.range_m, range_m)
        and (chest.breathing_now or chest.pause_start_s is not None)
        for chest in chests
    )
