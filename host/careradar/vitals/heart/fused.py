"""The default heart estimator: the cues for every rate, weighed and tracked over time."""

import math

import numpy as np

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import ChestWindow, Estimate
from careradar.vitals.heart import cues, pulse
from careradar.vitals.heart.beats import beat_times_s
from careradar.vitals.heart.cues import RATES_BPM, STEP
from careradar.vitals.heart.harmonics import is_breathing_harmonic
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
# The score at which a pulse is as likely as not, and how much less will do where one just was.
_EVEN_SCORE, _LOCK_SCORE = 1.8, 1.8
_LOCK_S = 40.0
_EVEN_SCORE_ON_STEPS, _STEP_REACH_BPM = 6.0, 1.5
_HARMONIC_DOUBT = 0.3
_MEMORY_S = 8.0
_CLEAR = 0.9
_BEATS_S = 14.0


class FusedHeart:
    def __init__(self) -> None:
        self._filter = RateFilter(_PRIOR, _WANDER / STEP, _JUMPS_PER_S)
        self._end_s = -math.inf
        self._recent_scores = np.zeros(len(RATES_BPM))
        self._lock, self._bpm = 0.0, math.inf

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
        weights = np.sqrt(belief) * np.exp(scores[near] - scores[near].max())
        bpm = float(weights @ RATES_BPM[near] / weights.sum())
        if cues.is_pure(found[:, near].max(axis=1)):
            bpm = dsp.zoom_peak(*pulse.acceleration(displacement, window.rate_hz), bpm, 3.0)
        self._lock *= math.exp(-elapsed_s / _LOCK_S)
        even_score = _EVEN_SCORE - _LOCK_SCORE * self._lock * (abs(bpm / self._bpm - 1) < _REACH)
        if window.was_stepped and abs(bpm - 60 * round(bpm / 60)) < _STEP_REACH_BPM:
            even_score = _EVEN_SCORE_ON_STEPS
        visible = dsp.logistic(float(self._recent_scores[near].max()) - even_score)
        if window.breathing_per_min and is_breathing_harmonic(
            displacement, window.rate_hz, bpm, window.breathing_per_min
        ):
            visible *= _HARMONIC_DOUBT
        confidence = float(belief.sum()) * visible
        if confidence > _CLEAR:
            self._lock, self._bpm = 1.0, bpm
        return Estimate(
            per_min=bpm,
            confidence=confidence,
            beats_s=_beats_s(window, displacement, bpm) if confidence > _CLEAR else None,
            is_pulse=cues.is_made_of_beats(found[:, index]),
        )


def _beats_s(window: ChestWindow, displacement: Floats, bpm: float) -> Floats | None:
    recent = displacement[-round(_BEATS_S * window.rate_hz) :]
    beats_s = beat_times_s(recent, window.rate_hz, bpm)
    return None if beats_s is None else beats_s + window.end_s - (len(recent) - 1) / window.rate_hz
