"""The base of everything the pipeline reports. Each stage defines its own records."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar


@dataclass(frozen=True, kw_only=True)
class Record:
    """Field names are public: files, MQTT and the store all use them. Unknown is None."""

    type: ClassVar[str]

    t_s: float
    """Seconds from the source's start to the moment the unit knew this."""

    def to_dict(self) -> dict[str, Any]:
        values = {field.name: _plain(getattr(self, field.name)) for field in fields(self)}
        return {"type": self.type, **values}


@dataclass(frozen=True, kw_only=True)
class Summary(Record):
    """Closes a recording. Each stage's totals appear as fields of their own."""

    type: ClassVar[str] = "summary"

    duration_s: float
    totals: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        values = super().to_dict()
        totals = values.pop("totals")
        return values | totals


def _plain(value: Any) -> Any:
    """Make a value fit for JSON, without digits that nothing measured."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float):
        return round(value, 3) if abs(value) < float("inf") else None
    return value
