"""Kernels that read the complex map: int16 imaginary then real, antennas fastest."""

from careradar_shared.viper import const, micropython, ptr8, ptr32

_BIAS = const(1 << 29)


@micropython.viper
def fingerprint(packet: ptr8, at: int, length: int) -> int:
    """A hash of low bytes from all over the map. Noise alone changes it in every live frame."""
    end = at + length
    digest = 0
    while at < end:
        digest = (digest * 31 + packet[at]) & 0xFFFFFF
        at += 30
    return digest


@micropython.viper
def read_bin(packet: ptr8, at: int, channels: int, iq: ptr32) -> int:
    """One bin's I and Q for each channel, biased."""
    for channel in range(channels):
        iq[2 * channel + 1] = ((packet[at] | (packet[at + 1] << 8)) ^ 0x8000) + (_BIAS - 0x8000)
        iq[2 * channel] = ((packet[at + 2] | (packet[at + 3] << 8)) ^ 0x8000) + (_BIAS - 0x8000)
        at += 4
    return at


@micropython.viper
def track_activity(
    packet: ptr8, at: int, values: int, first: int, end: int, means: ptr32, levels: ptr32
) -> int:
    """Update bins `first` to `end`, of `values` int16 each, which are due five times a second.

    Each value has a fast and a slow running mean; their difference passes about 0.1-0.6 Hz.
    `levels` holds two sums for a bin, in 1/256 counts: the smoothed size of that difference,
    and the size of one antenna's slow mean. A mean of zero has not been started.
    """
    slot = 2 * values * first
    for range_bin in range(first, end):
        moving = 0
        static = 0
        bin_end = slot + 2 * values
        while slot < bin_end:
            # Offset binary in 1/256 counts, plus one: always positive.
            fast = ((packet[at + slot + 1] ^ 0x80) << 16) | (packet[at + slot] << 8) | 1
            slow = means[slot + 1]
            if slow:
                fast = (fast + means[slot]) >> 1
                change = fast - slow
                slow += (change + 4) >> 3
                moving += change if change > 0 else 0 - change
            else:
                slow = fast
            means[slot] = fast
            means[slot + 1] = slow
            slot += 2
        moving -= moving >> 3

        # One antenna is enough to tell a strong reflector from a weak one.
        for index in range(slot - 3, slot, 2):
            slow = means[index] - 0x800000
            static += slow if slow > 0 else 0 - slow
        levels[2 * range_bin] += (moving - levels[2 * range_bin]) >> 4
        levels[2 * range_bin + 1] = static * (values >> 1)
    return at
