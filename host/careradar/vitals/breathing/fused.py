"""The default breathing estimator: spectra and single breaths, tracked over time."""

import numpy as np

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.breathing import rhythm
from careradar.vitals.breathing.breaths import Breaths, count_breaths
from careradar.vitals.breathing.rhythm import RATES_PER_MIN, STEP_PER_MIN
from careradar.vitals.estimator import BREATHING_RANGE_PER_MIN, ChestWindow, Estimate
from careradar.vitals.rate_filter import RateFilter

_WINDOW_S = 30.0
_LOWEST = 0.85 * BREATHING_RANGE_PER_MIN[0]
_HIGHEST = 1.15 * BREATHING_RANGE_PER_MIN[1]
_LEAST_BREATHS = 1.7
# Outside the range a peak may still win, and give no reading, but only if it has no rival.
_WEIGHTS = np.where((RATES_PER_MIN >= _LOWEST) & (RATES_PER_MIN <= _HIGHEST), 1.0, 0.5)
_WANDER_PER_MIN = 0.4
_JUMPS_PER_S = 0.003
# Windows overlap, so a spectrum is new evidence only once in this time.
_FRESH_EVIDENCE_S = 4.0

# Evidence at which a reading is as likely right as wrong, and that which multiplies the odds by e.
_EVEN_EVIDENCE = 4.0
_EVIDENCE_SCALE = 2.5
_SURE_EVIDENCE = 8.0
_REGULAR = 0.5


class FusedBreathing:
    def __init__(self) -> None:
        self._filter = RateFilter(_WEIGHTS, _WANDER_PER_MIN / STEP_PER_MIN, _JUMPS_PER_S)
        self._end_s = -np.inf
        self._is_unsure = False

    def estimate(self, window: ChestWindow) -> Estimate | None:
        window = window.last(_WINDOW_S)
        size = max(1, int(window.rate_hz / rhythm.WORKING_RATE_HZ + 0.1))
        rate_hz = window.rate_hz / size
        displacement = dsp.block_means(window.displacement_mm, size)
        speed = rhythm.even_speed(displacement, rate_hz)
        views = [rhythm.speed_spectrum(speed, rate_hz)]
        if window.iq is not None and (self._is_unsure or not window.phase_is_clean):
            turning = dsp.block_means(rhythm.rotation(window.iq, window.rate_hz), size)
            views.append(rhythm.speed_spectrum(turning, rate_hz))
            views.append(rhythm.iq_spectrum(dsp.block_means(window.iq, size), rate_hz))

        index = self._track(views, window.end_s)
        per_min = float(RATES_PER_MIN[index])
        evidences = [rhythm.peak_evidence(view, per_min, window.duration_s) for view in views]
        evidence = _joint(evidences)
        self._is_unsure = evidences[0] < _SURE_EVIDENCE
        cell_per_min = 60 / window.duration_s
        if len(views) == 1:
            per_min = dsp.zoom_peak(speed, rate_hz, per_min, 1.0)
        else:
            per_min = _common_peak(views, evidences, index)
        agreement = self._filter.mass_near(index, round(1.5 * cell_per_min / STEP_PER_MIN))

        breaths = (
            count_breaths(displacement, rate_hz, 60 / per_min) if window.phase_is_clean else None
        )
        if breaths and _can_be_trusted(breaths, per_min, evidence):
            per_min += _weight_of_count(breaths, evidence) * (breaths.per_min - per_min)
            evidence = max(evidence, _counted_evidence(breaths))
            agreement = max(agreement, 0.9)

        if window.phase_is_clean and _is_drowned(window, per_min):
            evidence -= _EVIDENCE_SCALE

        if not _LOWEST <= per_min <= _HIGHEST or per_min * window.duration_s < 60 * _LEAST_BREATHS:
            return None
        belief = dsp.logistic((evidence - _EVEN_EVIDENCE) / _EVIDENCE_SCALE)
        return Estimate(per_min, belief * agreement)

    def _track(self, views: list[Floats], end_s: float) -> int:
        elapsed_s = min(end_s - self._end_s, _FRESH_EVIDENCE_S)
        self._end_s = end_s
        score = np.log(np.array(views) * len(RATES_PER_MIN) + 1).sum(axis=0) * _WEIGHTS
        self._filter.update(
            score * (2 * elapsed_s / _FRESH_EVIDENCE_S / len(views) ** 0.5), elapsed_s
        )
        return int(self._filter.belief.argmax())


def _is_drowned(window: ChestWindow, per_min: float) -> bool:
    """Breaths move a chest further than anything quicker does. A fan's blades do the opposite."""
    lag = max(1, round(window.rate_hz / 10))
    x = window.displacement_mm[::lag]
    half = min(round(30 / per_min * window.rate_hz / lag), len(x) // 2)
    bends, strokes = x[2:] - 2 * x[1:-1] + x[:-2], x[half:] - x[:-half]
    return dsp.quantile(np.abs(bends), 0.7) > dsp.quantile(np.abs(strokes), 0.7)


def _joint(evidences: list[float]) -> float:
    if len(evidences) == 1:
        return evidences[0]
    # Phase and rotation share their noise. The best of several views flatters, hence the toll.
    weaker, stronger = sorted([max(evidences[:2]), evidences[2]])
    return stronger + 0.6 * weaker - 0.5


def _common_peak(views: list[Floats], evidences: list[float], index: int) -> float:
    total = np.square(evidences) @ np.array(views)
    first = max(0, index - 4)
    top = first + int(total[first : index + 5].argmax())
    return float(RATES_PER_MIN[0] + STEP_PER_MIN * dsp.peak_position(total, top))


def _can_be_trusted(breaths: Breaths, per_min: float, evidence: float) -> bool:
    """Against a sharp spectral peak, a count that differs has missed a breath or made one up."""
    leeway = 0.08 if evidence > 25 else 0.3
    return breaths.irregularity < _REGULAR and abs(breaths.per_min / per_min - 1) < leeway


def _weight_of_count(breaths: Breaths, evidence: float) -> float:
    """A peak is the more precise for even breathing; for uneven, it is the mode, not the mean."""
    return min(1.0, max(0.3, 1.4 - evidence / 25)) if breaths.count >= 3 else 0.3


def _counted_evidence(breaths: Breaths) -> float:
    """Uneven breaths make no sharp peak. They support a reading, but never prove a person."""
    return _EVEN_EVIDENCE + min(breaths.count - 2, 4.0) * min(
        1.0, 5 * (_REGULAR - breaths.irregularity)
    )
