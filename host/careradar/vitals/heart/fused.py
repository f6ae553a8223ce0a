"""The default heart estimator: harmonics of acceleration and of loudness, tracked over time."""

import numpy as np

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import ChestWindow, Estimate
from careradar.vitals.heart import evidence, pulse
from careradar.vitals.heart.evidence import RATES_BPM, STEP_BPM, comb_for
from careradar.vitals.rate_filter import RateFilter

_WINDOW_S = 16.0
_FRESH_EVIDENCE_S = 9.0
_WANDER_BPM = 0.8
_JUMPS_PER_S = 0.002
_REACH_BPM = 4.0
# Broad enough that a rate at either end of the range needs little more evidence than any other.
_PRIOR = 0.15 + np.exp(-0.5 * (np.log(RATES_BPM / 72) / 0.3) ** 2)
_EVEN_SCORE = 1.0
_MEMORY_S = 10.0


class FusedHeart:
    def __init__(self) -> None:
        self._filter = RateFilter(_PRIOR, _WANDER_BPM / STEP_BPM, _JUMPS_PER_S)
        self._end_s = -np.inf
        self._recent_score = np.zeros(len(RATES_BPM))

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(min(_WINDOW_S, int(window.duration_s)))
        elapsed_s = min(window.end_s - self._end_s, window.duration_s)
        self._end_s = window.end_s
        score = _score(window)
        self._filter.update(score * min(1.0, elapsed_s / _FRESH_EVIDENCE_S), elapsed_s)
        self._recent_score += min(1.0, elapsed_s / _MEMORY_S) * (score - self._recent_score)

        index = int(self._filter.belief.argmax())
        reach = round(_REACH_BPM / STEP_BPM)
        near = slice(max(0, index - reach), index + reach + 1)
        belief = self._filter.belief[near]
        visible = dsp.logistic(float(self._recent_score[index]) - _EVEN_SCORE)
        return Estimate(
            float(belief @ RATES_BPM[near] / belief.sum()), float(belief.sum()) * visible
        )


def _score(window: ChestWindow) -> Floats:
    displacement = pulse.heart_band_mm(window)
    views = [(*pulse.acceleration(displacement, window.rate_hz), evidence.MOVEMENT_HARMONICS)]
    for envelope, rate_hz in pulse.vibration_envelopes(displacement, window.rate_hz):
        views.append((envelope, rate_hz, evidence.ENVELOPE_HARMONICS))
    score = np.zeros(len(RATES_BPM))
    for values, rate_hz, chances in views:
        score += comb_for(len(values), rate_hz).score(values, chances, window.breathing_per_min)
    return score
