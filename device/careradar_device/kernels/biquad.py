"""Butterworth band filters as biquad cascades, within 32-bit arithmetic.

The input is the phase *step*, which is bounded where the phase is not. The first high-pass
section therefore has one zero fewer, and the output is the filtered phase.
"""

import math
from array import array

from careradar_shared.viper import BIAS, const, micropython, ptr32

_BIAS = const(1 << 29)
_LIMIT = const((1 << 22) - 1)  # 64 turns: 16 cm at 60 GHz

COEFFICIENTS_PER_SECTION = 5
STATE_PER_SECTION = 5

BREATHING_PER_MIN = (6, 40)
HEART_PER_MIN = (35, 180)

_SECOND_ORDER_Q = (0.70711,)
_FOURTH_ORDER_Q = (0.54120, 1.30656)


def breathing_band(frame_rate_hz: float) -> "ptr32":
    return _design(BREATHING_PER_MIN, _SECOND_ORDER_Q, frame_rate_hz)


def heart_band(frame_rate_hz: float) -> "ptr32":
    """Its lower edge is steeper, since breathing is some twenty times larger than the pulse."""
    return _design(HEART_PER_MIN, _FOURTH_ORDER_Q, frame_rate_hz)


def _design(
    edges_per_min: tuple[int, int], high_pass_q: tuple[float, ...], frame_rate_hz: float
) -> "ptr32":
    """Per section, biased: gain, the two further numerator taps, a1 and a2. Gain and a are Q16."""
    low, high = (math.tan(math.pi * min(edge / 60 / frame_rate_hz, 0.45)) for edge in edges_per_min)
    sections = [(low, q, 1.0, -2, 1) for q in high_pass_q]
    sections[0] = (low, high_pass_q[0], 1.0, -1, 0)
    sections.append((high, _SECOND_ORDER_Q[0], high * high, 2, 1))

    values = []
    for k, q, gain, tap1, tap2 in sections:
        scale = 65536 / (1 + k / q + k * k)
        a1, a2 = 2 * (k * k - 1) * scale, (1 - k / q + k * k) * scale
        values += [round(gain * scale), tap1, tap2, round(a1), round(a2)]
    return array("i", (value + BIAS for value in values))


@micropython.viper
def run_cascade(
    steps: ptr32, channels: int, coefficients: ptr32, sections: int, state: ptr32, out: ptr32
) -> int:
    """One sample of every channel. State per section, biased: x1, x2, y1, y2, remainder."""
    slot = 0
    rows = 5 * sections
    for channel in range(channels):
        value = steps[channel] - _BIAS
        row = 0
        while row < rows:
            x1 = state[slot] - _BIAS
            y1 = state[slot + 2] - _BIAS
            y2 = state[slot + 3] - _BIAS
            fed = value + (coefficients[row + 1] - _BIAS) * x1
            fed += (coefficients[row + 2] - _BIAS) * (state[slot + 1] - _BIAS)
            state[slot] = value + _BIAS
            state[slot + 1] = x1 + _BIAS

            # The products need 40 bits, so their upper and lower 11 bits are summed apart.
            gain = coefficients[row] - _BIAS
            a1 = coefficients[row + 3] - _BIAS
            a2 = coefficients[row + 4] - _BIAS
            lower = gain * (fed & 0x7FF) - a1 * (y1 & 0x7FF) - a2 * (y2 & 0x7FF)
            lower += state[slot + 4] - _BIAS
            upper = gain * (fed >> 11) - a1 * (y1 >> 11) - a2 * (y2 >> 11) + (lower >> 11)

            # What the shift drops goes into the next sample. Poles this near 1 would otherwise
            # amplify the rounding a thousandfold.
            state[slot + 4] = (((upper & 31) << 11) | (lower & 0x7FF)) + _BIAS
            value = upper >> 5
            if value > _LIMIT:
                value = _LIMIT
            elif value < 0 - _LIMIT:
                value = 0 - _LIMIT
            state[slot + 2] = value + _BIAS
            state[slot + 3] = y1 + _BIAS
            slot += 5
            row += 5
        out[channel] = value + _BIAS
    return channels
