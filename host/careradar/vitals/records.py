"""What the vitals stage reports."""

from dataclasses import dataclass
from typing import ClassVar

from careradar.records import Record


@dataclass(frozen=True, kw_only=True)
class Vitals(Record):
    """One second of one person at rest."""

    type: ClassVar[str] = "vitals"

    person: int
    state: str
    breathing_per_min: float | None = None
    heart_bpm: float | None = None
    range_m: float | None = None
    breathing_confidence: float | None = None
    heart_confidence: float | None = None
    """Each confidence is the chance that its rate is right, and is None when the rate is."""
    beat_intervals_s: tuple[float, ...] | None = None
    """Those that have ended since the last ones given, where single beats stand out."""


@dataclass(frozen=True, kw_only=True)
class BreathingEvent(Record):
    """A pause, or a spell of shallow breathing, that has ended."""

    type: ClassVar[str] = "breathing_event"

    kind: str
    start_s: float
    duration_s: float
    person: int | None = None
