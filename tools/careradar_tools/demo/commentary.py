"""The demo's messages in words, beside what is really happening in the simulated room."""

from collections import deque
from collections.abc import Iterable
from typing import Any

from rich.console import Console
from rich.text import Text

from careradar_tools.reports.findings import Findings, clock
from careradar_tools.simulator import Event
from careradar_tools.subscriber import Message

_VITALS_EVERY_S = 15
_HAPPENINGS = {
    "enter": "someone comes in",
    "walk": "they walk",
    "lie_down": "they lie down in bed",
    "pause": "they stop breathing",
    "get_up": "they get up",
    "fall": "they fall",
}
_ALARM_STYLES = {"high": "bold red", "medium": "bold yellow", "low": "bold"}


class Commentary:
    def __init__(self, truth: Iterable[Event]) -> None:
        happenings = [(event.start_s, _HAPPENINGS.get(event.kind)) for event in truth]
        self._happenings = deque(sorted((t_s, text) for t_s, text in happenings if text))
        self._console = Console(highlight=False, soft_wrap=True)
        self._findings = Findings()
        self._vitals_shown: dict[int | None, tuple[float, list[bool]]] = {}
        self._alarms: dict[str, str] = {}
        self._count = 0

    def show(self, message: Message) -> None:
        self._count += 1
        record = message.payload
        if not isinstance(record, dict) or not message.topic.endswith(f"/{record.get('type')}"):
            return
        text = self._describe(record)
        if text is None:
            return
        while self._happenings and self._happenings[0][0] <= record["t_s"]:
            t_s, happening = self._happenings.popleft()
            self._print(t_s, "(in the room)", happening, "dim italic")
        style = _ALARM_STYLES[record["priority"]] if record["type"] == "alarm" else ""
        self._print(record["t_s"], message.topic, text, style)

    def close(self) -> None:
        alarms = ", ".join(self._alarms.values()) or "none"
        self._console.print(f"\n{self._count} MQTT messages received. Alarms: {alarms}.")

    def _print(self, t_s: float, source: str, text: str, style: str) -> None:
        self._console.print(Text(f"{clock(t_s):>7}  {source:<31} {text}", style))

    def _describe(self, record: dict[str, Any]) -> str | None:
        match record["type"]:
            case "presence":
                return f"people: {'unknown' if record['people'] is None else record['people']}"
            case "vitals":
                return self._describe_vitals(record)
            case "alarm":
                self._alarms[record["id"]] = record["kind"]
                if record["change"] == "updated" and record["active"] is False:
                    return f"ALARM {record['kind']}: its cause has ended; it stays until reset"
                if record["change"] == "updated" and (rates := _rates(record)):
                    return f"ALARM {record['kind']} now carries {rates}"
        return self._findings.describe(record)

    def _describe_vitals(self, record: dict[str, Any]) -> str | None:
        known = [record[field] is not None for field in ("breathing_per_min", "heart_bpm")]
        shown_s, shown_known = self._vitals_shown.get(record["person"], (0.0, []))
        if known == shown_known and record["t_s"] - shown_s < _VITALS_EVERY_S:
            return None
        self._vitals_shown[record["person"]] = record["t_s"], known
        state = "" if record["state"] == "measuring" else record["state"].replace("_", " ")
        return ", ".join(filter(None, [state, _rates(record)]))


def _rates(record: dict[str, Any]) -> str:
    forms = {"breathing_per_min": "breathing {:.1f}/min", "heart_bpm": "heart {:.0f} bpm"}
    known = (form.format(record[name]) for name, form in forms.items() if record[name] is not None)
    return ", ".join(known)
