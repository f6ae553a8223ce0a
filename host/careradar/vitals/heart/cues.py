"""For each rate that a heart may have, what in the chest's movement speaks for it."""

import math
from functools import lru_cache

import numpy as np

from careradar.frames import Floats
from careradar.vitals.estimator import HEART_RANGE_BPM
from careradar.vitals.heart import pulse
from careradar.vitals.heart.lines import Lines

STEP = 0.0125
"""Between the logarithms of neighbouring rates."""
RATES_BPM = np.exp(
    np.arange(math.log(0.92 * HEART_RANGE_BPM[0]), math.log(1.06 * HEART_RANGE_BPM[1]), STEP)
)

# Fractions of a rate tell whether it is itself a harmonic, or half of the true rate.
_STEADY = (1, 2, 3, 4, 5, 6, 1 / 3, 1 / 2, 2 / 3, 3 / 2, 5 / 2)
_UNSTEADY = (1, 2, 3, 4, 1 / 2)
_MASKED = (1, 2, 3, 4, 1 / 2)
_LOUD_STEADY = (1, 2, 3, 1 / 3, 1 / 2, 3 / 2)
_LOUD_UNSTEADY = (1, 2)
_NEIGHBOURS = np.array([-2, -1, 1, 2])[:, None]
_LAGS = (1, 2, 3, 1 / 2, 1 / 3)
_LOUD_LAGS = (1, 2, 1 / 2)
_LOUDNESS_CUES = len(_LOUD_STEADY) + len(_LOUD_UNSTEADY) + len(_LOUD_LAGS) + 2
_LOUDNESS_BANDS = 2
_PLAIN_LINE, _PURE_LINE = 0.7, 3.0
_SECOND_LINE_SHARE = 0.45
_LOG_RATES = np.log(RATES_BPM / 80)[None]


def cues(displacement: Floats, rate_hz: float, breathing_per_min: float | None) -> Floats:
    """One column for each of `RATES_BPM`. No cue depends on the displacement's scale."""
    lines = Lines.of(*pulse.acceleration(displacement, rate_hz))
    heights = _heights(lines)
    rows = [
        _at(_compressed(lines.steady), lines, _STEADY),
        _at(_compressed(lines.unsteady), lines, _UNSTEADY),
        _at(_masking(lines, breathing_per_min), lines, _MASKED),
        _at_lags(lines, _LAGS),
        _at(heights, lines, (1, 2, 3)),
        _over_neighbours(heights, lines, breathing_per_min),
        _context(len(displacement) / rate_hz, rate_hz, breathing_per_min),
    ]
    envelopes = pulse.vibration_envelopes(displacement, rate_hz)
    for envelope in envelopes:
        lines = Lines.of(*envelope)
        rows += [
            _at(_compressed(lines.steady), lines, _LOUD_STEADY),
            _at(_compressed(lines.unsteady), lines, _LOUD_UNSTEADY),
            _at(_masking(lines, breathing_per_min), lines, (1,)),
            _at(_heights(lines), lines, (1,)),
            _at_lags(lines, _LOUD_LAGS),
        ]
    rows.append(np.zeros((_LOUDNESS_CUES * (_LOUDNESS_BANDS - len(envelopes)), len(RATES_BPM))))
    return np.concatenate(rows, dtype=np.float32)


def is_made_of_beats(column: Floats) -> bool:
    """From one rate's cues: it shows in more than one line, as no pure tone does."""
    loudness = column[-_LOUDNESS_BANDS * _LOUDNESS_CUES :: _LOUDNESS_CUES]
    second, first = sorted([*column[:4], *loudness])[-2:]
    return bool(second > max(_PLAIN_LINE, _SECOND_LINE_SHARE * first))


def is_pure(column: Floats) -> bool:
    """The fundamental is so far above the noise that its peak alone gives the best rate."""
    return bool(column[0] > _PURE_LINE)


def _compressed(ratio: Floats) -> Floats:
    """Zero for noise."""
    return np.log(0.5 + 0.5 * np.minimum(ratio, 300))


def _masking(lines: Lines, breathing_per_min: float | None) -> Floats:
    if breathing_per_min is None:
        return np.zeros(len(lines.ratio))
    return _compressed(lines.breathing_ratio(breathing_per_min))


def _heights(lines: Lines) -> Floats:
    """Each line against the tallest, floor included."""
    heights = lines.log_floor + np.log(np.maximum(lines.steady, 1e-3))
    return np.maximum(heights - heights[int(RATES_BPM[0] / lines.step_bpm) :].max(), -9) / 3 + 1


def _over_neighbours(heights: Floats, lines: Lines, breathing_per_min: float | None) -> Floats:
    """How far a line tops those one and two breaths away. A bent phase may skip every other."""
    if breathing_per_min is None:
        return np.zeros((len(_NEIGHBOURS), len(RATES_BPM)))
    beside = np.abs(RATES_BPM + breathing_per_min * _NEIGHBOURS) / lines.step_bpm
    return _at(heights, lines, (1,)) - heights[np.rint(beside).astype(int)]


def _at(values: Floats, lines: Lines, multiples: tuple[float, ...]) -> Floats:
    bins, inside = _bins(multiples, lines.step_bpm, len(values))
    return values[bins] * inside


@lru_cache(maxsize=64)
def _bins(multiples: tuple[float, ...], step_bpm: float, count: int) -> tuple[np.ndarray, Floats]:
    bins = np.rint(np.outer(multiples, RATES_BPM) / step_bpm).astype(int)
    return np.minimum(bins, count - 1), (bins < count).astype(float)


def _at_lags(lines: Lines, multiples: tuple[float, ...]) -> Floats:
    likeness, step_s = lines.likeness()
    return 3 * likeness[_lags(multiples, step_s)]


@lru_cache(maxsize=32)
def _lags(multiples: tuple[float, ...], step_s: float) -> np.ndarray:
    return np.rint(np.outer(multiples, 60 / RATES_BPM) / step_s).astype(int)


def _context(duration_s: float, rate_hz: float, breathing_per_min: float | None) -> Floats:
    rows = np.zeros((7, len(RATES_BPM)))
    rows[0] = _LOG_RATES
    rows[1] = 2 * math.log(duration_s / 16)
    rows[2] = math.log(rate_hz / 25)
    if breathing_per_min is not None:
        multiples = RATES_BPM / breathing_per_min
        off_bpm = (multiples - np.rint(multiples)) * breathing_per_min
        rows[3] = 1
        rows[4] = np.log(multiples / 4)
        rows[5] = np.exp(-0.5 * (off_bpm / (0.02 * RATES_BPM + 0.5)) ** 2)
        rows[6] = np.exp(-2 * (multiples - 1) ** 2)
    return rows
