"""For each possible heart rate, the log-likelihood ratio of a pulse against none."""

from functools import lru_cache

import numpy as np
from scipy import fft, special

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import HEART_RANGE_BPM

STEP_BPM = 0.5
RATES_BPM = np.arange(HEART_RANGE_BPM[0] - 3, HEART_RANGE_BPM[1] + 6, STEP_BPM)

# The chance that each harmonic of a visible pulse shows.
MOVEMENT_HARMONICS = (0.75, 0.6, 0.5, 0.35, 0.25, 0.2, 0.15, 0.1)
ENVELOPE_HARMONICS = (0.55, 0.3, 0.15)

_PADDED_S = 80
_TOP_BPM = 720
_TAPERED_SHARE = 0.5
# The heart wanders by this share of its rate within a window, and so does each harmonic.
_WANDER = 0.025
_FLOOR_BPM = 26.0
_FLOOR_SHARE = 0.12
_LINE_POWER = 1.6
_STRONGEST_LINE = 40.0
_BREATHING_WANDER = 0.04
_HIGHEST_BREATHING_HARMONIC = 14


class Comb:
    """What depends only on the window's length and rate, worked out once."""

    def __init__(self, length: int, rate_hz: float) -> None:
        self.size = fft.next_fast_len(round(_PADDED_S * rate_hz), real=True)
        self.step_bpm = 60 * rate_hz / self.size
        self.cell_bpm = 60 * rate_hz / length
        count = min(self.size // 2, int(_TOP_BPM / self.step_bpm))
        self.bpm = self.step_bpm * np.arange(count)
        self._floor = self._spans(_FLOOR_BPM + _FLOOR_SHARE * self.bpm)
        self._line = self._spans(_WANDER * self.bpm)

        # Averaged over its width, noise follows a gamma law; this scales a line's ratio to it.
        cells = np.hypot(1, 1.6 * _WANDER * self.bpm / self.cell_bpm)
        self._powers = _LINE_POWER * np.sqrt(cells)
        self._log_means = (
            special.gammaln(cells + self._powers)
            - special.gammaln(cells)
            - self._powers * np.log(cells)
        )
        orders = np.arange(1, len(MOVEMENT_HARMONICS) + 1)[:, None]
        self._teeth = np.minimum(np.rint(orders * RATES_BPM / self.step_bpm).astype(int), count)

    def score(
        self, values: Floats, chances: tuple[float, ...], breathing_per_min: float | None
    ) -> Floats:
        spectrum = fft.rfft(values * dsp.taper(len(values), _TAPERED_SHARE), self.size)[
            : len(self.bpm)
        ]
        power = spectrum.real**2 + spectrum.imag**2 + dsp.TINY
        # A mean of logarithms is little moved by lines. Euler's constant undoes its bias.
        floor = np.exp(_means(np.log(power), self._floor) + np.euler_gamma)
        ratio = _means(power / floor, self._line)
        masking = 1.0 if breathing_per_min is None else self._masking(ratio, breathing_per_min)

        lines = np.ones(len(ratio) + 1)
        strength = np.clip(ratio / masking, 1e-6, _STRONGEST_LINE)
        lines[:-1] = np.exp(self._powers * np.log(strength) - self._log_means)
        # Under a breathing harmonic, a line that does not show may still be there.
        lines[:-1] = np.maximum(lines[:-1], 1 - 1 / masking)
        chance = np.array(chances)[:, None]
        return np.log(1 + chance * (lines[self._teeth[: len(chances)]] - 1)).sum(axis=0)

    def _masking(self, ratio: Floats, breathing_per_min: float) -> Floats:
        """How far breathing harmonics lift the floor.

        Each is expected to be as strong as its neighbours. A pulse that lies on one stands out
        above them, where a notch would have removed it.
        """
        orders = np.arange(1, _HIGHEST_BREATHING_HARMONIC + 3)
        heights = np.interp(orders * breathing_per_min, self.bpm, ratio, right=1.0)
        expected = heights[:-2].copy()
        before = np.maximum(heights[1:-3], np.sqrt(heights[:-4] * heights[1:-3]))
        after = np.maximum(heights[3:-1], heights[4:])
        expected[2:] = np.minimum(expected[2:], 1.5 * before**0.6 * after**0.4)

        multiples = self.bpm / breathing_per_min
        nearest = np.clip(np.rint(multiples), 1, len(expected))
        width_bpm = 0.7 * self.cell_bpm + _BREATHING_WANDER * self.bpm
        shape = np.exp(-0.5 * ((multiples - nearest) * breathing_per_min / width_bpm) ** 2)
        return 1 + np.maximum(expected - 1, 0)[nearest.astype(int) - 1] * shape

    def _spans(self, reach_bpm: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
        bins = np.arange(len(self.bpm))
        # Spans stay centred near zero, where the spectrum is steep.
        reach = np.minimum(np.rint(reach_bpm / self.step_bpm).astype(int), (0.7 * bins).astype(int))
        first, last = bins - reach, np.minimum(bins + reach + 1, len(bins))
        return first, last, 1 / (last - first)


@lru_cache(maxsize=24)
def comb_for(length: int, rate_hz: float) -> Comb:
    return Comb(length, rate_hz)


def _means(values: Floats, spans: tuple[np.ndarray, np.ndarray, Floats]) -> Floats:
    first, last, scale = spans
    sums = dsp.integrate(values)
    return (sums[last] - sums[first]) * scale
