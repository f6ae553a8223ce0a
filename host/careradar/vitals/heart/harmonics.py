"""Tells a pulse that lies on a harmonic of breathing from that harmonic itself."""

import numpy as np

from careradar.frames import Floats
from careradar.vitals.heart import pulse
from careradar.vitals.heart.lines import Lines

_ON_HARMONIC_SHARE = 0.02
_PLAIN_LINE = 3.0
# Only very even breathing makes a comb this sharp, and only such a comb passes for a pulse.
_SHARP_TOOTH = 12.0
_STANDS_OUT = 5.0
_NEIGHBOURS = (-2, -1, 1, 2)


def is_breathing_harmonic(
    displacement: Floats, rate_hz: float, bpm: float, breathing_per_min: float
) -> bool:
    """True if each line of this rate is just one tooth among its like in the breathing's comb."""
    # A rate half way between two teeth can borrow teeth for its own even harmonics.
    halves = round(2 * bpm / breathing_per_min)
    if halves < 3 or abs(halves * breathing_per_min / (2 * bpm) - 1) > _ON_HARMONIC_SHARE:
        return False
    order = halves if halves % 2 else halves // 2
    lines = Lines.of(*pulse.acceleration(displacement, rate_hz))
    if halves % 2 and lines.steady[round(bpm / lines.step_bpm)] > _PLAIN_LINE:
        return False
    teeth = np.rint(np.arange(3 * order + 3) * breathing_per_min / lines.step_bpm).astype(int)
    teeth = teeth[teeth < len(lines.steady)]
    ratios = lines.steady[teeth]
    powers = np.where(ratios > _PLAIN_LINE, ratios * np.exp(lines.log_floor[teeth]), 0).tolist()

    own = [tooth for tooth in range(order, len(teeth) - 2, order) if powers[tooth]]
    for tooth in own:
        others = [tooth + step for step in _NEIGHBOURS if step % order and tooth + step > 1]
        # Far down the comb a lone tooth is too faint to speak for anything.
        matters = powers[tooth] * _STANDS_OUT**2 > max(powers[2:])
        if matters and powers[tooth] > _STANDS_OUT * max(powers[other] for other in others):
            return False
    strangers = [tooth for tooth in range(3, len(teeth)) if tooth % order]
    return bool(own) and bool((ratios[strangers] > _SHARP_TOOTH).any())
