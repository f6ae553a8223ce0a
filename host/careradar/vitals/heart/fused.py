"""The default heart estimator: harmonics of the chest's acceleration, tracked over time."""

import numpy as np

from careradar.vitals import dsp
from careradar.vitals.estimator import ChestWindow, Estimate
from careradar.vitals.rate_filter import RateFilter

_BINS = np.arange(15.0, 760.0, 0.5)
_RATES = np.arange(34.0, 184.0, 0.5)


class FusedHeart:
    def __init__(self) -> None:
        self._filter = RateFilter(np.ones(len(_RATES)), 2.0, 0.001)

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(20)
        rate_hz = window.rate_hz
        bends = dsp.limit_bursts(np.diff(window.displacement_mm, 2), 1.5 * rate_hz, 1.5)
        power = np.log(dsp.power_spectrum(bends, rate_hz, _BINS, 0.5) + dsp.TINY)
        ratio = np.exp(power - dsp.smooth(power, 200) - 0.58)
        ratio[30 * rate_hz < _BINS] = 1
        score = sum(
            weight * np.log(0.7 + 0.3 * np.interp(order * _RATES, _BINS, ratio))
            for order, weight in ((1, 1.3), (2, 1), (3, 0.8), (4, 0.5))
        )
        self._filter.update(0.4 * np.asarray(score), 2.0)
        index = int(self._filter.belief.argmax())
        strength = dsp.logistic(2 * (np.asarray(score)[index] - 2))
        return Estimate(float(_RATES[index]), self._filter.mass_near(index, 8) * strength)
