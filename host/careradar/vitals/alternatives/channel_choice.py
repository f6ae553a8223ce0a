"""Heart rate from the channels that a network takes for good ones (after Vo Dai, 2022).

As in the source, a channel is good if the tallest peak of its spectrum is the heart rate. The
network is shown the spectrum around that peak and its multiples, and not an image.
"""

from pathlib import Path

import numpy as np
from scipy.special import expit

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import HEART_RANGE_BPM, ChestWindow, Estimate
from careradar.vitals.heart import band, pulse
from careradar.vitals.heart.judge import load_judge
from careradar.vitals.heart.kalman import HeartTrack

MODEL_PATH = Path(__file__).with_name("channel_choice.npz")
WINDOW_S = 20.0
SAME_RATE_BPM = 3.0

_RATES_BPM = np.arange(10.0, 290.0, 0.5)
_IS_HEART = (HEART_RANGE_BPM[0] <= _RATES_BPM) & (HEART_RANGE_BPM[1] >= _RATES_BPM)
_MULTIPLES = np.array([1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3])
_BESIDE_BPM = np.array([-12, -6, 6, 12])
_SPREAD_BPM = 1.5


def describe(
    displacement: Floats, rate_hz: float, breathing_per_min: float | None
) -> tuple[float, Floats]:
    """The rate that one channel gives, and the cues to whether it is right."""
    displacement, rate_hz = pulse.lowered(displacement, rate_hz)
    values = band.heart_band(displacement, rate_hz, breathing_per_min)
    power = dsp.power_spectrum(values, rate_hz, _RATES_BPM, 0.5) + dsp.TINY
    bpm = float(_RATES_BPM[(power * _IS_HEART).argmax()])

    # Sharp beats stand out in the acceleration, and breathing's harmonics do not.
    sharp = dsp.power_spectrum(*pulse.acceleration(displacement, rate_hz), _RATES_BPM, 0.5)
    breath = breathing_per_min or 0.0
    places = np.concatenate([bpm * _MULTIPLES, bpm + _BESIDE_BPM, [bpm - breath, bpm + breath]])
    heights = [
        np.interp(places, _RATES_BPM, spectrum / np.median(spectrum[_IS_HEART]), right=1.0)
        for spectrum in (power, dsp.smooth(sharp, 15) + dsp.TINY)
    ]
    rivals = _IS_HEART & (np.abs(_RATES_BPM - bpm) > 2 * SAME_RATE_BPM)
    order = bpm / breath if breath else 0.0
    others = [
        power[rivals].max() / power[_IS_HEART].max(),
        np.log(bpm / 72),
        len(values) / rate_hz / WINDOW_S,
        1 / order if order else 0.0,
        min(abs(order - round(order)) * breath / SAME_RATE_BPM, 1.0),
    ]
    return bpm, np.concatenate([np.log1p(np.concatenate(heights).clip(0, 1e3)) / 3, others])


class ChosenChannelHeart:
    def __init__(self, model_path: Path = MODEL_PATH) -> None:
        self._network = load_judge(model_path)
        self._track = HeartTrack()

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(WINDOW_S)
        channels = window.channels_mm.T
        described = [describe(one, window.rate_hz, window.breathing_per_min) for one in channels]
        rates_bpm, cues = (np.array(column) for column in zip(*described, strict=True))
        chances = expit(self._network.weigh(cues.T))
        agreeing = np.abs(rates_bpm - rates_bpm[chances.argmax()]) <= SAME_RATE_BPM
        bpm = float(np.average(rates_bpm[agreeing], weights=chances[agreeing] + dsp.TINY))
        tracked = self._track.update(bpm, _SPREAD_BPM, window.end_s)
        if abs(tracked.per_min - bpm) > 2 * SAME_RATE_BPM:
            return None
        return Estimate(tracked.per_min, float(chances.max()))
