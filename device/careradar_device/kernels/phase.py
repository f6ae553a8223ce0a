"""Arctangent and unwrapping. A turn is 65536, so one step is 0.04 µm of movement at 60 GHz."""

import math
from array import array

from careradar_shared.viper import const, micropython, ptr32

_BIAS = const(1 << 29)
_CORDIC_STEPS = const(13)
_HALF_TURN = const(0x8000)
_PHASE_WRAP = const(1 << 27)

# The expected step stops short of half a turn. A track that has taken a whole turn too many is
# then pulled back as soon as the chest slows, instead of running away.
_MAX_EXPECTED_STEP = const(0x6000)
_SLIP_SURPRISE = const(0x6000)

CENTRE_PER_COUNT = 16
ARCTANGENTS = array(
    "i", (round(math.atan(2.0**-step) * 0x8000 / math.pi) for step in range(_CORDIC_STEPS))
)


@micropython.viper
def arctangent(iq: ptr32, centres: ptr32, channels: int, table: ptr32, angles: ptr32) -> int:
    """Each channel's angle around its centre, 0 to 65535, by CORDIC."""
    for channel in range(channels):
        x = (((iq[2 * channel] - _BIAS) << 4) - (centres[2 * channel] - _BIAS)) << 7
        y = (((iq[2 * channel + 1] - _BIAS) << 4) - (centres[2 * channel + 1] - _BIAS)) << 7
        angle = 0
        if x < 0:
            x = 0 - x
            y = 0 - y
            angle = _HALF_TURN
        step = 0
        while step < _CORDIC_STEPS:
            turned = x >> step
            if y > 0:
                x += y >> step
                y -= turned
                angle += table[step]
            else:
                x -= y >> step
                y += turned
                angle -= table[step]
            step += 1
        angles[channel] = angle & 0xFFFF
    return channels


@micropython.viper
def unwrap(
    angles: ptr32, previous: ptr32, channels: int, expected: int, steps: ptr32, phases: ptr32
) -> int:
    """Take each channel's step as the one nearest `expected`, and add it to its phase.

    Returns a mask of the channels whose step may be wrong by whole turns.
    """
    if expected > _MAX_EXPECTED_STEP:
        expected = _MAX_EXPECTED_STEP
    elif expected < 0 - _MAX_EXPECTED_STEP:
        expected = 0 - _MAX_EXPECTED_STEP

    slipped = 0
    for channel in range(channels):
        surprise = angles[channel] - previous[channel] - expected
        surprise = ((surprise + _HALF_TURN) & 0xFFFF) - _HALF_TURN
        previous[channel] = angles[channel]
        steps[channel] = expected + surprise + _BIAS

        # Noise can wander for ever. Wrapping by whole turns keeps it in range, as one more slip.
        phase = phases[channel] - _BIAS + expected + surprise
        wrapped = ((phase + _PHASE_WRAP) & (2 * _PHASE_WRAP - 1)) - _PHASE_WRAP
        phases[channel] = wrapped + _BIAS
        if surprise > _SLIP_SURPRISE or surprise < 0 - _SLIP_SURPRISE or wrapped != phase:
            slipped |= 1 << channel
    return slipped


@micropython.viper
def total(values: ptr32, count: int) -> int:
    """The sum of biased words."""
    result = 0
    for index in range(count):
        result += values[index] - _BIAS
    return result
