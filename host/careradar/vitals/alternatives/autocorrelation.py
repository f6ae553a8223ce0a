"""Either rate from the first tall peak of the autocorrelation, the baseline of Trange (2021)."""

import numpy as np
from scipy.signal import find_peaks

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.alternatives import support
from careradar.vitals.estimator import HEART_RANGE_BPM, ChestWindow, Estimate
from careradar.vitals.heart import band, pulse
from careradar.vitals.heart.kalman import HeartTrack

_HEART_WINDOW_S = 16.0
# Every multiple of a period is a peak too, and noise may lift one of those a little higher.
_TALL_SHARE = 0.75
_SPREAD_BPM = 2.0
# The height that band-passed noise reaches, and how quickly belief grows beyond it.
_NOISE_HEIGHT, _HEIGHT_SCALE = 0.28, 0.04


class AutocorrelationBreathing:
    def estimate(self, window: ChestWindow) -> Estimate | None:
        speed, rate_hz = support.slow_speed(window)
        limits = support.LOWEST_PER_MIN, support.HIGHEST_PER_MIN
        found = _first_tall_peak(dsp.smooth(speed, rate_hz), rate_hz, limits)
        return support.supported(window, found[0]) if found else None


class AutocorrelationHeart:
    def __init__(self) -> None:
        self._track = HeartTrack()

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(_HEART_WINDOW_S)
        displacement, rate_hz = pulse.lowered(pulse.heart_band_mm(window), window.rate_hz)
        values = band.heart_band(displacement, rate_hz, window.breathing_per_min)
        found = _first_tall_peak(values, rate_hz, HEART_RANGE_BPM)
        if found is None:
            return None
        bpm, height = found
        tracked = self._track.update(bpm, _SPREAD_BPM, window.end_s)
        visible = dsp.logistic((height - _NOISE_HEIGHT) / _HEIGHT_SCALE)
        return Estimate(tracked.per_min, tracked.confidence * visible)


def _first_tall_peak(
    values: Floats, rate_hz: float, limits_per_min: tuple[float, float]
) -> tuple[float, float] | None:
    """Its rate a minute, and its height."""
    longest, shortest = (60 * rate_hz / per_min for per_min in limits_per_min)
    count = min(int(longest) + 3, 2 * len(values) // 3)
    products = np.correlate(values, values, "full")[len(values) - 1 :][:count]
    heights = products / (products[0] + dsp.TINY)
    peaks = find_peaks(heights, height=0)[0]
    peaks = peaks[peaks >= int(shortest)]
    if not len(peaks):
        return None
    lag = int(peaks[heights[peaks] >= _TALL_SHARE * heights[peaks].max()][0])
    # Fewer products go into longer lags, which would pull the peak towards shorter ones.
    even = heights / (len(values) - np.arange(count))
    return 60 * rate_hz / dsp.peak_position(even, lag), float(heights[lag])
