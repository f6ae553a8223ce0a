"""Heart rate as the strongest undamped pole of a state-space model (Foroughian, 2021)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from careradar.vitals import dsp
from careradar.vitals.estimator import HEART_RANGE_BPM, ChestWindow, Estimate
from careradar.vitals.heart import band, pulse
from careradar.vitals.heart.kalman import HeartTrack

_WINDOW_S = 16.0
_LAGS_S = 5.0
_ORDER = 12
_MOST_DAMPING_PER_S = 0.3
_SPREAD_BPM = 2.0


class StateSpaceHeart:
    def __init__(self) -> None:
        self._track = HeartTrack()

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(_WINDOW_S)
        displacement, rate_hz = pulse.lowered(pulse.heart_band_mm(window), window.rate_hz)
        values = band.heart_band(displacement, rate_hz, window.breathing_per_min)
        size = max(1, round(rate_hz / 10))
        values, rate_hz = dsp.block_means(values, size), rate_hz / size

        hankel = sliding_window_view(values, min(round(_LAGS_S * rate_hz), len(values) // 2))
        observability = np.linalg.eigh(hankel.T @ hankel)[1][:, -_ORDER:]
        poles = np.linalg.eigvals(np.linalg.pinv(observability[:-1]) @ observability[1:])
        bpm = np.angle(poles) * 60 * rate_hz / (2 * np.pi)
        damping_per_s = np.abs(np.log(np.abs(poles) + dsp.TINY)) * rate_hz
        low, high = HEART_RANGE_BPM
        bpm = bpm[(bpm >= low) & (bpm <= high) & (damping_per_s < _MOST_DAMPING_PER_S)]
        if not len(bpm):
            return None

        waves = np.exp(np.outer(bpm, np.arange(len(values))) * (2j * np.pi / 60 / rate_hz))
        strongest = float(bpm[np.abs(waves @ values).argmax()])
        return self._track.update(strongest, _SPREAD_BPM, window.end_s)
