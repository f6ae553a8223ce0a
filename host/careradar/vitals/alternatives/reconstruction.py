"""Heart rate from a heartbeat that a network redraws as a plain wave (after Vo Dai, 2022).

The source maps images of scalograms, which lose the phase that their inversion needs. This network
slides along the signal itself, and gives the cosine of the heart's angle at the middle of its view.
"""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import HEART_RANGE_BPM, ChestWindow, Estimate
from careradar.vitals.heart import pulse
from careradar.vitals.heart.judge import Judge, load_judge
from careradar.vitals.heart.kalman import HeartTrack

MODEL_PATH = Path(__file__).with_name("heartbeat.npz")
WINDOW_S = 20.0
RATE_HZ = 20.0

_VIEW_SAMPLES = 61
_LEVEL_S = 4.0
_RATES_BPM = np.arange(HEART_RANGE_BPM[0] - 2, HEART_RANGE_BPM[1] + 2, 0.5)
_SPREAD_BPM = 1.5
_PEAK_SHARE = 0.06
# The share of the wave's power in its peak at which a rate is as likely right as wrong.
_EVEN_PURITY, _PURITY_SCALE = 0.42, 0.06


def views(displacement: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """The network's input, one row an instant, and each instant's time since the first sample."""
    acceleration, low_rate_hz = pulse.acceleration(displacement, rate_hz)
    signals = [acceleration, np.zeros(len(acceleration))]
    if envelopes := pulse.vibration_envelopes(displacement, rate_hz):
        signals[1] = np.sum([level[-len(acceleration) :] for level, _ in envelopes], axis=0)
    times_s = (np.arange(len(acceleration)) + 1) / low_rate_hz
    grid_s = np.arange(times_s[0], times_s[-1], 1 / RATE_HZ)

    rows = []
    for values in signals:
        values = np.interp(grid_s, times_s[-len(values) :], values[-len(times_s) :])
        level = np.sqrt(dsp.smooth(values**2, _LEVEL_S * RATE_HZ) + dsp.TINY)
        rows.append(sliding_window_view(values / level, _VIEW_SAMPLES))
    edge = _VIEW_SAMPLES // 2
    return np.hstack(rows).astype(np.float32), grid_s[edge:-edge]


def reconstruct(network: Judge, displacement: Floats, rate_hz: float) -> Floats:
    """Which way is outwards is unknown, so the network is asked both ways and the clearer wins."""
    rows = views(displacement, rate_hz)[0]
    upright = network.weigh(rows.T)
    rows[:, :_VIEW_SAMPLES] *= -1
    return max(upright, network.weigh(rows.T), key=np.var)


class ReconstructedHeart:
    def __init__(self, model_path: Path = MODEL_PATH) -> None:
        self._network = load_judge(model_path)
        self._track = HeartTrack()

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(WINDOW_S)
        wave = reconstruct(self._network, pulse.heart_band_mm(window), window.rate_hz)
        power = dsp.power_spectrum(wave, RATE_HZ, _RATES_BPM, 0.5)
        bpm = float(_RATES_BPM[dsp.smooth(power, 9).argmax()])
        # A short window makes any peak look pure, so its reach does not widen to suit one.
        in_peak = np.abs(_RATES_BPM - bpm) <= max(_PEAK_SHARE * bpm, 4.0)
        purity = float(power[in_peak].sum() / (power.sum() + dsp.TINY))
        tracked = self._track.update(bpm, _SPREAD_BPM, window.end_s)
        if abs(tracked.per_min - bpm) > 4 * _SPREAD_BPM:
            return None
        return Estimate(tracked.per_min, dsp.logistic((purity - _EVEN_PURITY) / _PURITY_SCALE))
