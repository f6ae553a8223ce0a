"""What the breathing estimators share. As published, each gives a rate even for an empty room."""

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.breathing import rhythm
from careradar.vitals.estimator import BREATHING_RANGE_PER_MIN, ChestWindow, Estimate

LOWEST_PER_MIN = 0.85 * BREATHING_RANGE_PER_MIN[0]
HIGHEST_PER_MIN = 1.15 * BREATHING_RANGE_PER_MIN[1]

_EVEN_EVIDENCE = 4.0
_EVIDENCE_SCALE = 2.5


def slow_speed(window: ChestWindow) -> tuple[Floats, float]:
    """The chest's speed at about 5 samples a second, and that rate."""
    size = max(1, int(window.rate_hz / rhythm.WORKING_RATE_HZ + 0.1))
    rate_hz = window.rate_hz / size
    return rhythm.even_speed(dsp.block_means(window.displacement_mm, size), rate_hz), rate_hz


def supported(window: ChestWindow, per_min: float) -> Estimate | None:
    """The rate, believed as far as the spectrum stands above noise there."""
    if not LOWEST_PER_MIN <= per_min <= HIGHEST_PER_MIN:
        return None
    shares = rhythm.speed_spectrum(*slow_speed(window))
    evidence = rhythm.peak_evidence(shares, per_min, window.duration_s)
    return Estimate(per_min, dsp.logistic((evidence - _EVEN_EVIDENCE) / _EVIDENCE_SCALE))
