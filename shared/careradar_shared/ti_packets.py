"""A streaming parser for the data UART of TI's out-of-box and people-tracking images.

The stream has no checksum. A packet is accepted when its TLVs fill its declared length and no
other magic word begins inside them, which is how lost bytes show. Parsing allocates nothing:
a packet is described by offsets into `buffer`, valid until the next `feed`.
"""

import struct

from careradar_shared.viper import const, micropython, ptr8, ptr32, words

CHUNK_BYTES = 512
_CHUNK_FORMAT = "512s"

TLV_POINTS = 1
TLV_RANGE_PROFILE = 2
TLV_AZIMUTH_MAP = 4
TLV_STATISTICS = 6
TLV_SIDE_INFO = 7
TLV_FULL_MAP = 8
TLV_POLAR_POINTS = 1020

# How the points of a packet are laid out.
FLOAT_POINTS = 0
SDK2_POINTS = 1
POLAR_POINTS = 2
POINT_PREFIX_BYTES = (0, 4, 20)
POINT_BYTES = (16, 12, 8)

FRAME_NUMBER_MASK = 0xFFFFFF

_MAGIC_BYTES = const(8)
_HEADER_BYTES = const(40)
_XWR14_HEADER_BYTES = const(36)
_XWR14_PLATFORM = const(0xA1443)
_MAX_PADDING_BYTES = const(31)
_MAX_TLVS = const(32)
_TOO_LARGE = const(1 << 24)
_LAB_STATISTICS_BYTES = const(128)


@micropython.viper
def read_count(buffer: ptr8, at: int) -> int:
    """A uint32 that ought to be small. Anything from 2**24 up reads as 2**24."""
    if buffer[at + 3]:
        return _TOO_LARGE
    return buffer[at] | (buffer[at + 1] << 8) | (buffer[at + 2] << 16)


@micropython.viper
def find_magic(buffer: ptr8, start: int, end: int) -> int:
    """Where the first magic word, or a beginning of one cut off by `end`, starts; else `end`."""
    # The word is 2 1 4 3 6 5 8 7, so any byte of it tells where it would begin. That lets the
    # search look at every eighth byte only. In a packet these are high bytes, and rarely 1 to 8.
    probe = start + 6
    while start < end:
        if probe >= end:
            probe = start
        else:
            last = end - 8
            while (buffer[probe] - 1) & 0xF8 and probe < last:
                probe += 8
        place = (buffer[probe] - 1) ^ 1
        if place >= 0 and place < _MAGIC_BYTES and probe - place >= start:
            first = probe - place
            at = first
            while at < end and at - first < _MAGIC_BYTES and buffer[at] == ((at - first) ^ 1) + 1:
                at += 1
            if at == end or at - first == _MAGIC_BYTES:
                return first
        start = probe + 1
        probe += 8
    return end


@micropython.viper
def list_tlvs(buffer: ptr8, at: int, end: int, count: int, table: ptr32) -> int:
    """Note each TLV's type, offset and length. Returns where the last ends, or -1 past `end`."""
    for index in range(count):
        if at + 8 > end or (buffer[at + 3] | buffer[at + 7]) != 0:
            return -1
        length = buffer[at + 4] | (buffer[at + 5] << 8) | (buffer[at + 6] << 16)
        table[3 * index] = buffer[at] | (buffer[at + 1] << 8) | (buffer[at + 2] << 16)
        table[3 * index + 1] = at + 8
        table[3 * index + 2] = length
        at += 8 + length
    if at > end:
        return -1
    return at


@micropython.viper
def copy_bytes(source: ptr8, at: int, target: ptr8, to: int, count: int) -> int:
    """Copies upwards, so a range may move down within one buffer. Returns the end in `target`."""
    for index in range(count):
        target[to + index] = source[at + index]
    return to + count


class PacketParser:
    """Call `feed` with each chunk, then `next_packet` until it returns False."""

    def __init__(self, max_packet_bytes: int) -> None:
        self.buffer = bytearray(max_packet_bytes + _MAGIC_BYTES + CHUNK_BYTES)
        self._max_packet_bytes = max_packet_bytes
        self._tlvs = words(3 * _MAX_TLVS)
        self._start = self._end = 0
        self._wanted_bytes = _HEADER_BYTES
        self._padding_bytes = 0

        self.packets = 0
        self.dropped_packets = 0
        self.dropped_bytes = 0
        self.short_packets = 0

        # The current packet.
        self.is_short = False
        """It lost fewer bytes than its padding, so some of its values may have shifted."""
        self.header_at = 0
        self.frame_number = 0
        self.subframe = 0
        self.detections = 0
        self.tlv_count = 0
        self.point_layout = FLOAT_POINTS
        self.point_count = 0
        self.points_at = self.side_info_at = -1
        self.map_at = -1
        self.map_bytes = 0
        self.map_first_bin = 0
        self.from_vital_signs_lab = False

    def feed(self, chunk: bytes | bytearray, count: int) -> None:
        """Take the first `count` bytes of a chunk of at most `CHUNK_BYTES`."""
        if self._start == self._end:
            self._start = self._end = 0
        elif self._end + CHUNK_BYTES > len(self.buffer):
            kept = self._end - self._start
            self._end = copy_bytes(self.buffer, self._start, self.buffer, 0, kept)
            self._start = 0
        # The one way to memcpy to an offset on MicroPython without allocating a slice.
        struct.pack_into(_CHUNK_FORMAT, self.buffer, self._end, chunk)
        self._end += count

    def next_packet(self, stream_ended: bool = False) -> bool:
        while self._start < self._end:
            if self._end - self._start < self._wanted_bytes and not stream_ended:
                return False
            self._skip_to(find_magic(self.buffer, self._start, self._end))

            self._wanted_bytes = self._examine(stream_ended)
            if self._wanted_bytes == 0:
                self.packets += 1
                return True
            if self._wanted_bytes > 0 and not stream_ended:
                return False

            if self._end - self._start >= _MAGIC_BYTES:
                self.dropped_packets += 1
            self._padding_bytes = 0
            self._skip_to(min(self._start + 1, self._end))
        return False

    def tlv_type(self, index: int) -> int:
        return self._tlvs[3 * index]

    def tlv_at(self, wanted_type: int) -> int:
        """The offset of this TLV's payload in the current packet, or -1."""
        for index in range(self.tlv_count):
            if self._tlvs[3 * index] == wanted_type:
                return self._tlvs[3 * index + 1]
        return -1

    def _skip_to(self, position: int) -> None:
        skipped = position - self._start
        padding = min(skipped, self._padding_bytes)
        self._padding_bytes -= padding
        self.dropped_bytes += skipped - padding
        self._start = position

    def _examine(self, stream_ended: bool) -> int:
        """0 for a good packet at the start, -1 for a bad one, else the bytes needed to tell."""
        buffer, start = self.buffer, self._start
        if self._end - start < _XWR14_HEADER_BYTES:
            return _XWR14_HEADER_BYTES if start < self._end else 1

        length = read_count(buffer, start + 12)
        tlv_count = read_count(buffer, start + 32)
        old_sdk = buffer[start + 11] < 3
        short_header = old_sdk and read_count(buffer, start + 16) == _XWR14_PLATFORM
        header_bytes = _XWR14_HEADER_BYTES if short_header else _HEADER_BYTES
        if not header_bytes <= length <= self._max_packet_bytes or tlv_count > _MAX_TLVS:
            return -1
        if self._end - start < length:
            return length

        tlv_end = list_tlvs(buffer, start + header_bytes, start + length, tlv_count, self._tlvs)
        if tlv_end < 0 or start + length - tlv_end > _MAX_PADDING_BYTES:
            return -1
        intruder = find_magic(buffer, start + 1, min(start + length + _MAGIC_BYTES - 1, self._end))
        is_whole_word = intruder + _MAGIC_BYTES <= self._end
        if intruder < start + length and not is_whole_word and not stream_ended:
            return self._end - start + 1
        if intruder < tlv_end and is_whole_word:
            return -1

        self.is_short = intruder < start + length and is_whole_word
        self.short_packets += self.is_short
        self.header_at = start
        self.tlv_count = tlv_count
        self.subframe = 0 if short_header else buffer[start + 36]
        self._describe(old_sdk)

        # Bytes may have been lost from the padding, so the search goes on from where it begins.
        self._padding_bytes = start + length - tlv_end
        self._start = tlv_end
        return 0

    def _describe(self, old_sdk: bool) -> None:
        buffer, header, tlvs = self.buffer, self.header_at, self._tlvs
        self.frame_number = (
            buffer[header + 20] | (buffer[header + 21] << 8) | (buffer[header + 22] << 16)
        )
        self.detections = read_count(buffer, header + 28)
        self.point_count = self.map_bytes = self.map_first_bin = 0
        self.points_at = self.side_info_at = self.map_at = -1
        self.from_vital_signs_lab = False
        side_info_bytes = profile_bytes = 0

        for index in range(self.tlv_count):
            kind, at, length = tlvs[3 * index], tlvs[3 * index + 1], tlvs[3 * index + 2]
            if kind == TLV_POINTS:
                self._note_points(SDK2_POINTS if old_sdk else FLOAT_POINTS, at, length)
            elif kind == TLV_POLAR_POINTS:
                self._note_points(POLAR_POINTS, at, length)
            elif kind == TLV_SIDE_INFO:
                self.side_info_at, side_info_bytes = at, length
            elif kind == TLV_AZIMUTH_MAP or kind == TLV_FULL_MAP:  # noqa: SIM109 (a tuple allocates)
                self.map_at, self.map_bytes = at, length
            elif kind == TLV_RANGE_PROFILE:
                profile_bytes = length
            elif kind == TLV_STATISTICS and length == _LAB_STATISTICS_BYTES:
                self.from_vital_signs_lab = True
                self.map_first_bin = buffer[at + 12] | (buffer[at + 13] << 8)

        if side_info_bytes < 4 * self.point_count:
            self.side_info_at = -1
        if self.from_vital_signs_lab:
            # That image puts one antenna's complex bins where the others put magnitudes.
            self.map_at, self.map_bytes = self.tlv_at(TLV_RANGE_PROFILE), profile_bytes

    def _note_points(self, layout: int, at: int, length: int) -> None:
        if length >= POINT_PREFIX_BYTES[layout]:
            self.point_layout = layout
            self.points_at = at
            self.point_count = (length - POINT_PREFIX_BYTES[layout]) // POINT_BYTES[layout]
