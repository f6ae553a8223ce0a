"""Kernels that write the sections of a measurement. Each returns where it stopped writing."""

from careradar_shared.viper import const, micropython, ptr8, ptr32

_BIAS = const(1 << 29)
_UNKNOWN = const(0x8000)


@micropython.viper
def pack_points(packet: ptr8, at: int, side_at: int, count: int, out: ptr8, to: int) -> int:
    """TI's float32 points as int16: x, y, z in mm, speed in mm/s and SNR in 0.1 dB."""
    for _ in range(count):
        point_end = at + 16
        while at < point_end:
            upper = (packet[at + 3] << 8) | packet[at + 2]
            halvings = 131 - ((upper >> 7) & 0xFF)
            if halvings >> 4:
                # Negative means 32 or more, infinite, or not a number.
                value = _UNKNOWN if halvings < 0 else 0
            else:
                # The upper 16 bits of the mantissa are good to a quarter of a millimetre at 16 m.
                mantissa = (((upper & 0xFF) | 0x80) << 8) | packet[at + 1]
                value = (((mantissa * 125 + 62) >> (halvings + 7)) + 1) >> 1
                if upper >> 15:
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
    """Biased words as little-endian signed integers of `width` bytes, which is 2 or 4."""
    for index in range(count):
        value = values[index] - _BIAS
        out[to] = value & 0xFF
        out[to + 1] = (value >> 8) & 0xFF
        if width == 4:
            out[to + 2] = (value >> 16) & 0xFF
            out[to + 3] = (value >> 24) & 0xFF
        to += width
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
