"""The sums that a circle fit needs, over one channel's recent I/Q."""

from careradar_shared.viper import const, micropython, ptr16, ptr32

_BIAS = const(1 << 29)

HISTORY_SAMPLES = 64
SUM_COUNT = 10
Z_SHIFT = 4


@micropython.viper
def remember(iq: ptr32, channels: int, history: ptr16, position: int) -> int:
    """Put a sample in each channel's ring of 64, as offset binary."""
    at = 2 * position
    for channel in range(channels):
        history[at] = iq[2 * channel] - (_BIAS - 0x8000)
        history[at + 1] = iq[2 * channel + 1] - (_BIAS - 0x8000)
        at += 128
    return at


@micropython.viper
def sum_moments(history: ptr16, channel: int, count: int, sums: ptr32) -> int:
    """Sums over the points (u, v), which are I/Q moved and scaled to lie within ±127.

    With z = u² + v², `sums` gets the origin's I and Q, then the biased sums of u, v, u², v², uv,
    uz, vz and (z >> 4)². Returns the shift s for which u = ((I - origin) << 7) >> s.
    """
    first = 128 * channel
    end = first + 2 * count
    extent = 1
    for axis in range(2):
        least = 0xFFFF
        most = 0
        for at in range(first + axis, end, 2):
            value = history[at]
            if value < least:
                least = value
            if value > most:
                most = value
        sums[axis] = (least + most) >> 1
        if most - least > extent:
            extent = most - least

    shift = 0
    while ((extent + 1) << 6) >> shift > 126:
        shift += 1

    for index in range(2, 10):
        sums[index] = _BIAS
    for at in range(first, end, 2):
        u = ((history[at] - sums[0]) << 7) >> shift
        v = ((history[at + 1] - sums[1]) << 7) >> shift
        z = u * u + v * v
        sums[2] += u
        sums[3] += v
        sums[4] += u * u
        sums[5] += v * v
        sums[6] += u * v
        sums[7] += u * z
        sums[8] += v * z
        sums[9] += ((z + 8) >> 4) * ((z + 8) >> 4)
    return shift
