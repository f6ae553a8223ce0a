"""Heartbeat templates as adapted wavelets, with a vote across channels (Vo Dai, 2022).

Templates are cut where breathing rests, from the band-passed signal: the polynomial fits of the
original take most of the pulse with them.
"""

import numpy as np
from scipy.signal import find_peaks

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import HEART_RANGE_BPM, ChestWindow, Estimate
from careradar.vitals.heart import band, pulse
from careradar.vitals.heart.kalman import HeartTrack

_WINDOW_S = 20.0
_TEMPLATE_S = 2.5
_MOST_TEMPLATES = 3
_RATES_BPM = np.arange(HEART_RANGE_BPM[0] - 2, HEART_RANGE_BPM[1] + 2, 0.5)
_CANDIDATE_SHARE = 0.5
_SAME_VOTE_BPM = 1.5
_SPREAD_BPM = 1.5


class TemplateHeart:
    def __init__(self) -> None:
        self._track = HeartTrack()

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(_WINDOW_S)
        channels, rate_hz = pulse.lowered(window.channels_mm, window.rate_hz)
        votes = np.zeros(len(_RATES_BPM))
        for channel in channels.T:
            values = band.heart_band(channel, rate_hz, window.breathing_per_min)
            plain = _spectrum(values, rate_hz)
            for template in _templates(channel, values, rate_hz):
                matched = _spectrum(np.correlate(values, template, "same"), rate_hz)
                candidates = find_peaks(matched, height=_CANDIDATE_SHARE)[0]
                votes[candidates] += matched[candidates] >= 1
                votes[candidates] += matched[candidates] > plain[candidates]
        if not votes.any():
            return None

        grouped = dsp.smooth(votes, 4 * _SAME_VOTE_BPM / (_RATES_BPM[1] - _RATES_BPM[0]))
        winner = float(_RATES_BPM[grouped.argmax()])
        share = votes[np.abs(_RATES_BPM - winner) <= 2 * _SAME_VOTE_BPM].sum() / votes.sum()
        tracked = self._track.update(winner, _SPREAD_BPM, window.end_s)
        return Estimate(tracked.per_min, tracked.confidence * float(share) ** 0.5)


def _spectrum(values: Floats, rate_hz: float) -> Floats:
    power = dsp.power_spectrum(values, rate_hz, _RATES_BPM, 1.0)
    return power / max(power.max(), dsp.TINY)


def _templates(displacement: Floats, values: Floats, rate_hz: float) -> list[Floats]:
    length = round(_TEMPLATE_S * rate_hz)
    speed = np.abs(np.gradient(dsp.smooth(displacement, rate_hz)))
    unrest = np.convolve(speed, np.ones(length), "valid")
    rests = find_peaks(-unrest, distance=length)[0]
    calmest = rests[np.argsort(unrest[rests])[:_MOST_TEMPLATES]]
    return [
        values[start : start + length] - values[start : start + length].mean() for start in calmest
    ]
