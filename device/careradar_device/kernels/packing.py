"""Kernels that write the sections of a measurement. Each returns where it stopped writing."""

from careradar_shared.viper import const, micropython, ptr8, ptr32

_BIAS = const(1 << 29)
_UNKNOWN = const(0x8000)


@micropython.viper
def pack_points(packet: ptr8, at: int, side_at: int, count: int, out: ptr8, to: int) -> int:
    """TI's float32 points as int16: x, y, z in mm, speed in mm/s and SNR in 0.1 dB."""
    for _ in range(count):
        for _field in range(4):
            exponent = ((packet[at + 3] & 0x7F) << 1) | (packet[at + 2] >> 7)
            if exponent > 131:  # 32 or more, infinite, or not a number
                value = _UNKNOWN
            elif exponent < 116:
                value = 0
            else:
                mantissa = ((packet[at + 2] | 0x80) << 12) | (packet[at + 1] << 4)
                value = ((((mantissa | (packet[at] >> 4)) * 1000) >> (145 - exponent)) + 1) >> 1
                if packet[at + 3] & 0x80:
                    value = 0 - value
            out[to] = value & 0xFF
            out[to + 1] = (value >> 8) & 0xFF
            at += 4
            to += 2

        if side_at < 0:
            out[to] = 0
            out[to + 1] = _UNKNOWN >> 8
        else:
            out[to] = packet[side_at]
            out[to + 1] = packet[side_at + 1]
            side_at += 4
        to += 2
    return to


@micropython.viper
def pack_words(values: ptr32, count: int, width: int, out: ptr8, to: int) -> int:
    """Biased words as little-endian signed integers of `width` bytes."""
    for index in range(count):
        value = values[index] - _BIAS
        for _ in range(width):
            out[to] = value & 0xFF
            value >>= 8
            to += 1
    return to


@micropython.viper
def pack_activity(levels: ptr32, bins: int, out: ptr8, to: int) -> int:
    """Each bin's breathing-band level as uint32."""
    for range_bin in range(bins):
        value = levels[2 * range_bin]
        for _ in range(4):
            out[to] = value & 0xFF
            value >>= 8
            to += 1
    return to
