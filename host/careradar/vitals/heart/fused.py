"""The default heart estimator: the cues for every rate, weighed and tracked over time."""

import math

import numpy as np

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import ChestWindow, Estimate
from careradar.vitals.heart import cues, pulse
from careradar.vitals.heart.beats import beat_times_s
from careradar.vitals.heart.cues import RATES_BPM, STEP
from careradar.vitals.heart.judge import load_judge
from careradar.vitals.rate_filter import RateFilter

WINDOW_S = 24.0
# Windows overlap, so one is new evidence only once in this time.
_FRESH_EVIDENCE_S = 10.0
_WANDER = 0.012
_JUMPS_PER_S = 0.002
_REACH = 0.06
# Broad enough that a rate at either end of the range needs little more evidence than any other.
_PRIOR = 0.3 + np.exp(-0.5 * (np.log(RATES_BPM / 72) / 0.3) ** 2)
_EVEN_SCORE = 2.0
_MEMORY_S = 8.0
_LATEST = 0.5
_CLEAR = 0.9
_BEATS_S = 14.0


class FusedHeart:
    def __init__(self) -> None:
        self._filter = RateFilter(_PRIOR, _WANDER / STEP, _JUMPS_PER_S)
        self._end_s = -math.inf
        self._recent_scores = np.zeros(len(RATES_BPM))

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(WINDOW_S)
        elapsed_s = min(window.end_s - self._end_s, _FRESH_EVIDENCE_S)
        self._end_s = window.end_s
        displacement = pulse.heart_band_mm(window)
        found = cues.cues(displacement, window.rate_hz, window.breathing_per_min)
        scores = load_judge().weigh(found)
        self._filter.update(scores * (elapsed_s / _FRESH_EVIDENCE_S), elapsed_s)
        self._recent_scores += min(1.0, elapsed_s / _MEMORY_S) * (scores - self._recent_scores)

        index = int(self._filter.belief.argmax())
        reach = round(_REACH / STEP)
        near = slice(max(0, index - reach), index + reach + 1)
        belief = self._filter.belief[near]
        # The filter lags a changing rate. Near its answer, the latest window has the last word.
        weights = belief ** (1 - _LATEST) * np.exp(scores[near] - scores[near].max())
        visible = dsp.logistic(float(self._recent_scores[near].max()) - _EVEN_SCORE)
        bpm = float(weights @ RATES_BPM[near] / weights.sum())
        return Estimate(
            per_min=bpm,
            beats_s=_beats_s(window, displacement, bpm) if visible > _CLEAR else None,
            confidence=float(belief.sum()) * visible,
            is_pulse=cues.is_made_of_beats(found[:, index]),
        )


def _beats_s(window: ChestWindow, displacement: Floats, bpm: float) -> Floats | None:
    recent = displacement[-round(_BEATS_S * window.rate_hz) :]
    beats_s = beat_times_s(recent, window.rate_hz, bpm)
    return None if beats_s is None else beats_s + window.end_s - (len(recent) - 1) / window.rate_hz
