"""Single breaths, found one by one in the displacement."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from careradar.frames import Floats
from careradar.vitals import dsp

# A turn of the chest counts once it has gone back by this share of the usual depth.
_REVERSAL_SHARE = 0.25
_LEAST_STROKES = 4


@dataclass(frozen=True, slots=True)
class Breaths:
    per_min: float
    count: float
    irregularity: float
    """The spread of their lengths plus half that of their depths, each against its mean."""


def count_breaths(displacement: Floats, rate_hz: float, period_s: float) -> Breaths | None:
    """`period_s` need only be roughly right: it sets how much is smoothed away."""
    period = period_s * rate_hz
    trace = dsp.smooth(displacement, min(0.45 * period, 2.2 * rate_hz))
    swing = trace - dsp.smooth(trace, 3 * period)
    turns = _turning_points(trace, _REVERSAL_SHARE * 2 * dsp.quantile(np.abs(swing), 0.8))
    if len(turns) <= _LEAST_STROKES:
        return None

    # Half way through a stroke the chest moves fastest, so that instant is the sharpest.
    values = trace.tolist()
    middles = np.array([_half_way(values, start, end) for start, end in pairwise(turns)])
    lengths = middles[2:] - middles[:-2]
    strokes = np.abs(np.diff(trace[turns]))
    depths = strokes[1:] + strokes[:-1]
    return Breaths(
        per_min=60 * rate_hz * len(lengths) / float(lengths.sum()),
        count=len(strokes) / 2,
        irregularity=_relative_spread(lengths) + _relative_spread(depths) / 2,
    )


def _turning_points(trace: Floats, reversal: float) -> list[int]:
    rising = trace[1:] > trace[:-1]
    candidates = [*(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), len(trace) - 1]
    turns: list[int] = []
    direction = 0
    best, best_value = 0, float(trace[0])
    for index, value in zip(candidates, trace[candidates].tolist(), strict=True):
        change = value - best_value
        if change * direction > 0:
            best, best_value = index, value
        elif abs(change) > reversal:
            # The window's start is no turning point: it cuts a stroke short.
            if direction:
                turns.append(best)
            direction = 1 if change > 0 else -1
            best, best_value = index, value
    return turns if best == len(trace) - 1 else [*turns, best]


def _half_way(values: list[float], start: int, end: int) -> float:
    level = (values[start] + values[end]) / 2
    rising = values[end] > level
    index = next(at for at in range(start + 1, end + 1) if (values[at] > level) == rising)
    return index - (values[index] - level) / (values[index] - values[index - 1])


def _relative_spread(values: Floats) -> float:
    mean = float(values.sum()) / len(values)
    deviations = values - mean
    return (float(deviations @ deviations) / (len(values) - 1)) ** 0.5 / mean
