"""A spectrum read as lines above a noise floor, and where breathing may have put them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from careradar.frames import Floats
from careradar.vitals import dsp

_PADDED_S = 64
_TOP_BPM = 780
_TAPERED_SHARE = 0.5
# Below this share of the tallest line lies only what the taper leaks.
_DEEPEST_FLOOR = 1e-5
_FLOOR_BPM, _FLOOR_SHARE = 26.0, 0.12
# A heart wanders within a window by a share of its rate, and so does each harmonic.
_STEADY_SHARE, _UNSTEADY_SHARE = 0.012, 0.05
_BREATHING_WANDER = 0.04
_BREATHING_HARMONICS = 14
_STRONGEST_ECHOED_LINE = 20.0


@dataclass(frozen=True, slots=True)
class Lines:
    """Each array has a value for every `step_bpm` from zero."""

    step_bpm: float
    cell_bpm: float
    """The resolution."""
    log_floor: Floats
    ratio: Floats
    """Power over the floor."""
    steady: Floats
    unsteady: Floats
    """The ratio, averaged over the width that a steady or an unsteady heart gives a line."""

    @classmethod
    def of(cls, values: Floats, rate_hz: float) -> "Lines":
        layout = _layout(rate_hz)
        spectrum = fft.rfft(values * dsp.taper(len(values), _TAPERED_SHARE), layout.size)
        spectrum = spectrum[: layout.count]
        power = spectrum.real**2 + spectrum.imag**2
        power += _DEEPEST_FLOOR * power.max() + dsp.TINY
        # A mean of logarithms is little moved by lines. Euler's constant undoes its bias.
        log_floor = layout.floor.means(dsp.integrate(np.log(power))) + np.euler_gamma
        ratio = power * np.exp(-log_floor)
        sums = dsp.integrate(ratio)
        steady, unsteady = layout.steady.means(sums), layout.unsteady.means(sums)
        return cls(layout.step_bpm, 60 * rate_hz / len(values), log_floor, ratio, steady, unsteady)

    def breathing_ratio(self, breathing_per_min: float) -> Floats:
        """The ratio that the harmonics of breathing would give by themselves.

        Each is expected to be as strong as its neighbours. A pulse that lies on one stands out
        above them, where a notch would have removed it.
        """
        spacing = breathing_per_min / self.step_bpm
        bins = np.arange(len(self.ratio))
        orders = np.arange(1, _BREATHING_HARMONICS + 3)
        heights = np.interp(orders * spacing, bins, np.maximum(self.steady, 0.1), right=1.0)
        expected = heights[:-2].copy()
        before = np.maximum(heights[1:-3], np.sqrt(heights[:-4] * heights[1:-3]))
        after = np.maximum(heights[3:-1], heights[4:])
        expected[2:] = before**0.6 * after**0.4

        nearest = np.minimum(np.maximum(np.rint(bins / spacing), 1), len(expected))
        width = 0.7 * self.cell_bpm / self.step_bpm + _BREATHING_WANDER * bins
        distance = np.minimum(np.abs(bins - nearest * spacing) / width, 8)
        return 1 + np.maximum(expected - 1, 0)[nearest.astype(int) - 1] * np.exp(-0.5 * distance**2)

    def likeness(self) -> tuple[Floats, float]:
        """How like the whitened signal is to itself at each lag, and the step of the lags."""
        size = 2 * len(self.ratio)
        excess = np.minimum(self.ratio, _STRONGEST_ECHOED_LINE) - 1
        excess[: int(30 / self.step_bpm)] = 0
        padded = fft.next_fast_len(2 * size, real=True)
        likeness = fft.irfft(excess, padded) * (padded / size)
        return likeness, 60 / (self.step_bpm * padded)


class _Spans:
    def __init__(self, reach: Floats) -> None:
        bins = np.arange(len(reach))
        # Spans stay centred near zero, where the spectrum is steep.
        whole = np.minimum(np.rint(reach), 0.7 * bins).astype(int)
        self._first, self._last = bins - whole, np.minimum(bins + whole + 1, len(bins))
        self._scale = 1 / (self._last - self._first)

    def means(self, running_sums: Floats) -> Floats:
        return (running_sums[self._last] - running_sums[self._first]) * self._scale


class _Layout:
    def __init__(self, rate_hz: float) -> None:
        self.size = fft.next_fast_len(round(_PADDED_S * rate_hz), real=True)
        self.step_bpm = 60 * rate_hz / self.size
        self.count = min(self.size // 2, int(_TOP_BPM / self.step_bpm))
        bins = np.arange(self.count)
        self.floor = _Spans(_FLOOR_BPM / self.step_bpm + _FLOOR_SHARE * bins)
        self.steady = _Spans(_STEADY_SHARE * bins)
        self.unsteady = _Spans(_UNSTEADY_SHARE * bins)


_layout = lru_cache(maxsize=8)(_Layout)
