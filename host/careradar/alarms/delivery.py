"""The technical alarms of a unit that sees, but cannot save or send what it sees."""

from careradar.alarms.book import AlarmBook
from careradar.alarms.records import Alarm
from careradar.alarms.settings import AlarmSettings

BROKER = "broker"
STORAGE = "storage"
CODES = (BROKER, STORAGE)

# Clearing the alarm is itself a write and a message, so an early all-clear could flap for ever.
_RECOVERED_S = 5.0


class DeliveryWatch:
    def __init__(self, book: AlarmBook, settings: AlarmSettings) -> None:
        self._book = book
        self._patience_s = {BROKER: settings.undelivered_s, STORAGE: 0.0}
        self._alarm_ids: dict[str | None, str] = {}
        self._failing_since_s: dict[str, float] = {}
        self._failed_s: dict[str | None, float] = {}

    def restore(self, alarm: Alarm) -> None:
        self._book.end(self._alarm_ids.get(alarm.code))
        self._alarm_ids[alarm.code] = alarm.id
        self._failed_s[alarm.code] = self._book.now_s

    def judge(self, code: str, problem: str | None) -> None:
        now_s = self._book.now_s
        if problem is None:
            self._failing_since_s.pop(code, None)
            if code in self._alarm_ids and now_s - self._failed_s[code] >= _RECOVERED_S:
                self._book.end(self._alarm_ids.pop(code))
            return

        self._failed_s[code] = now_s
        since_s = self._failing_since_s.setdefault(code, now_s)
        if code not in self._alarm_ids and now_s - since_s >= self._patience_s[code]:
            self._alarm_ids[code] = self._book.raise_alarm(
                "technical", "medium", problem, code=code, start_s=since_s
            )
