"""The default breathing estimator: spectra of several views of the chest, tracked over time."""

import math

import numpy as np

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import ChestWindow, Estimate
from careradar.vitals.rate_filter import RateFilter

_WINDOW_S = 30.0
_WORKING_RATE_HZ = 5.0
_STEP_PER_MIN = 0.25
_RATES = np.arange(3.0, 48.0, _STEP_PER_MIN)


class FusedBreathing:
    def __init__(self) -> None:
        self._filter = RateFilter(np.ones(len(_RATES)), 0.4 / _STEP_PER_MIN, 0.003)
        self._end_s: float | None = None

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(_WINDOW_S)
        elapsed_s = 2.0 if self._end_s is None else window.end_s - self._end_s
        self._end_s = window.end_s
        size = max(1, int(window.rate_hz / _WORKING_RATE_HZ))
        rate_hz = window.rate_hz / size
        speed = np.diff(dsp.block_means(window.displacement_mm, size))
        speed = dsp.limit_bursts(speed, 10 * rate_hz, 2.0)
        share = _shares(dsp.power_spectrum(speed, rate_hz, _RATES, 0.5) / _RATES)
        self._filter.update(np.log(share + 1 / len(share)) * elapsed_s / 2, elapsed_s)
        index = int(self._filter.belief.argmax())
        rate = dsp.zoom_peak(speed, rate_hz, float(_RATES[index]), 1.0)
        if not 5.5 <= rate <= 42 or rate * window.duration_s < 110:
            return None
        reach = round(60 / window.duration_s / _STEP_PER_MIN)
        peak = float(share[max(0, index - reach) : index + reach + 1].sum())
        evidence = -math.log(1.001 - peak) * (window.duration_s * 0.5 - 2)
        return Estimate(rate, dsp.logistic((evidence - 9) / 2.5))


def _shares(power: Floats) -> Floats:
    return power / (power.sum() + dsp.TINY)
