"""Whether someone has come to walk more slowly than they used to.

One walk says little, since its error is as large as a change that matters. Weekly medians are
compared with the person's own earlier weeks.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median

DROP_MPS = 0.1
"""The smallest change of walking speed that is clinically important."""
HISTORY_DAYS = 26 * 7

_WALKS_A_WEEK = 5
_RECENT_WEEKS = 2
_FEWEST_BASELINE_WEEKS = 2
# The earliest weeks, since a baseline that followed a slow decline would hide it.
_MOST_BASELINE_WEEKS = 4


@dataclass(frozen=True)
class Week:
    start: date
    walks: int
    speed_mps: float | None
    """The median, or None with too few walks."""


@dataclass(frozen=True)
class GaitTrend:
    weeks: tuple[Week, ...]
    """Oldest first, from the week of the first walk to the seven days that end today."""
    baseline_mps: float | None = None
    recent_mps: float | None = None
    drop_mps: float | None = None
    declined: bool | None = None
    """Whether each of the last two weeks is `DROP_MPS` under the baseline; None if unknown."""


def gait_trend(walks: Iterable[tuple[date, float]], today: date) -> GaitTrend:
    """Judge walks, given as (day, speed in m/s), from the last `HISTORY_DAYS`."""
    weeks = _weeks(walks, today)
    earlier, recent = _speeds(weeks[:-_RECENT_WEEKS]), _speeds(weeks[-_RECENT_WEEKS:])
    if len(earlier) < _FEWEST_BASELINE_WEEKS:
        return GaitTrend(weeks)

    baseline_mps = median(earlier[:_MOST_BASELINE_WEEKS])
    if len(recent) < _RECENT_WEEKS:
        return GaitTrend(weeks, baseline_mps)

    recent_mps = median(recent)
    declined = round(baseline_mps - max(recent), 6) >= DROP_MPS
    return GaitTrend(weeks, baseline_mps, recent_mps, baseline_mps - recent_mps, declined)


def _weeks(walks: Iterable[tuple[date, float]], today: date) -> tuple[Week, ...]:
    by_age: dict[int, list[float]] = defaultdict(list)
    for day, speed_mps in walks:
        age_days = (today - day).days
        if 0 <= age_days < HISTORY_DAYS and math.isfinite(speed_mps):
            by_age[age_days // 7].append(speed_mps)

    weeks = []
    for age in range(max(by_age, default=-1), -1, -1):
        speeds = by_age[age]
        typical_mps = median(speeds) if len(speeds) >= _WALKS_A_WEEK else None
        weeks.append(Week(today - timedelta(days=7 * age + 6), len(speeds), typical_mps))
    return tuple(weeks)


def _speeds(weeks: Iterable[Week]) -> list[float]:
    return [week.speed_mps for week in weeks if week.speed_mps is not None]
