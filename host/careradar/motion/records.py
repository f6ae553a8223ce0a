"""What the motion stage reports."""

from dataclasses import dataclass, replace
from typing import ClassVar

from careradar.motion.gait import Gait
from careradar.records import Record


@dataclass(frozen=True, kw_only=True)
class Presence(Record):
    type: ClassVar[str] = "presence"

    people: int


@dataclass(frozen=True, kw_only=True)
class Activity(Record):
    type: ClassVar[str] = "activity"

    person: int
    activity: str
    """`lying`, `sitting`, `standing`, `moving_in_place`, `walking`, `other`; `empty` once gone."""
    zone: str | None


@dataclass(frozen=True, kw_only=True)
class Fall(Record):
    """A suspected fall. The alarm follows if the person stays down."""

    type: ClassVar[str] = "fall"

    start_s: float
    person: int
    x_m: float
    y_m: float
    zone: str | None


@dataclass(frozen=True, kw_only=True)
class Walk(Record):
    """One bout of walking. Step figures are None where they would be unreliable."""

    type: ClassVar[str] = "walk"

    person: int
    start_s: float
    duration_s: float
    distance_m: float
    speed_mps: float
    """Over the steady part, without starting, stopping and turning."""
    steps: int | None = None
    cadence_spm: float | None = None
    step_time_s: float | None = None
    step_length_m: float | None = None
    stride_time_s: float | None = None
    stride_length_m: float | None = None
    step_time_sd_s: float | None = None
    step_length_sd_m: float | None = None

    @classmethod
    def of(cls, gait: Gait, t_s: float, person: int) -> "Walk":
        walk = cls(
            t_s=t_s,
            person=person,
            start_s=gait.start_s,
            duration_s=gait.duration_s,
            distance_m=gait.distance_m,
            speed_mps=gait.speed_mps,
        )
        if gait.step_time_s is None:
            return walk
        step_s = gait.step_time_s
        return replace(
            walk,
            steps=round(gait.duration_s / step_s),
            cadence_spm=60 / step_s,
            step_time_s=step_s,
            step_length_m=gait.speed_mps * step_s,
            stride_time_s=2 * step_s,
            stride_length_m=2 * gait.speed_mps * step_s,
            step_time_sd_s=gait.step_time_sd_s,
            step_length_sd_m=gait.step_length_sd_m,
        )
