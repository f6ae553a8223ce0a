"""The link between board and host: message kinds, layouts and framing. See docs/board-link.md.

    FLAG | version u8 | kind u8 | sequence u16 | payload | CRC-16 | FLAG

Everything between the flags is escaped. The host also escapes every control character, so that
Ctrl-C reaches the board only when mpremote means it.
"""

import binascii
from array import array

from careradar_shared.viper import const, micropython, ptr8, ptr16

VERSION = 1

# Board to host.
HELLO = 1
STATUS = 2
MEASUREMENT = 3

# Host to board.
PING = 65
SEND_HELLO = 66
CONFIGURE = 67
RESET_RADAR = 68

# A measurement is a uint32 frame number, then sections of kind u8, length u16 and payload.
SECTION_POINTS = 1
SECTION_SDK2_POINTS = 2
SECTION_POLAR_POINTS = 3
SECTION_MAP = 4
SECTION_GATE = 5
SECTION_ACTIVITY = 6
SECTION_MAP_REPEATED = 7

GATE_HEADER = "<HHHHB"  # id, range bin, slipped channels, unfitted channels, rebased
GATE_HEADER_BYTES = 9
GATE_CHANNEL_BYTES = 16  # I and Q as int16; phase, breathing and heart as int32
UNKNOWN_INT16 = -32768
PHASE_PER_TURN = 65536
ACTIVITY_PER_COUNT = 256

HEADER_BYTES = 4
_CRC_BYTES = 2
_CRC_START = const(0xFFFF)
_FLAG = const(0x7E)
_ESCAPE = const(0x7D)
_ESCAPE_BIT = const(0x20)
_FIRST_PRINTABLE = const(0x20)


def _crc_entry(byte: int) -> int:
    crc = byte << 8
    for _ in range(8):
        crc = ((crc << 1) ^ 0x1021 if crc & 0x8000 else crc << 1) & 0xFFFF
    return crc


CRC_TABLE = array("H", (_crc_entry(byte) for byte in range(256)))


@micropython.viper
def crc16(message: ptr8, count: int, table: ptr16) -> int:
    """CRC-16/CCITT-FALSE. Over a message followed by its CRC, high byte first, it is zero."""
    crc = _CRC_START
    for index in range(count):
        crc = ((crc & 0xFF) << 8) ^ table[(crc >> 8) ^ message[index]]
    return crc


@micropython.viper
def escape(message: ptr8, count: int, wire: ptr8, escape_below: int) -> int:
    """Write the message between flags. Returns the number of bytes on the wire."""
    wire[0] = _FLAG
    at = 1
    for index in range(count):
        byte = message[index]
        if byte == _FLAG or byte == _ESCAPE or byte < escape_below:  # noqa: SIM109
            wire[at] = _ESCAPE
            at += 1
            byte ^= _ESCAPE_BIT
        wire[at] = byte
        at += 1
    wire[at] = _FLAG
    return at + 1


class Encoder:
    """Frames messages without allocating: fill `message` from `HEADER_BYTES` on, then `seal`."""

    def __init__(self, max_payload_bytes: int, to_board: bool = False) -> None:
        self.max_payload_bytes = max_payload_bytes
        self.message = bytearray(HEADER_BYTES + max_payload_bytes + _CRC_BYTES)
        self.wire = bytearray(2 * len(self.message) + 2)
        self._escape_below = _FIRST_PRINTABLE if to_board else 0
        self._sequence = 0

    def seal(self, kind: int, message: bytearray, end: int) -> int:
        """Frame `message[:end]`, which has room for a CRC, into `wire`. Returns its length."""
        message[0] = VERSION
        message[1] = kind
        message[2] = self._sequence & 0xFF
        message[3] = self._sequence >> 8
        self._sequence = (self._sequence + 1) & 0xFFFF

        crc = crc16(message, end, CRC_TABLE)
        message[end] = crc >> 8
        message[end + 1] = crc & 0xFF
        return escape(message, end + _CRC_BYTES, self.wire, self._escape_below)

    def encode(self, kind: int, payload: bytes = b"") -> bytes:
        """A whole frame, for the rare messages that may allocate. It leaves `message` alone."""
        if len(payload) > self.max_payload_bytes:
            raise ValueError(
                f"a message holds {self.max_payload_bytes} bytes, and this has {len(payload)}"
            )
        message = bytearray(HEADER_BYTES) + payload + bytes(_CRC_BYTES)
        count = self.seal(kind, message, HEADER_BYTES + len(payload))
        return bytes(memoryview(self.wire)[:count])


class Decoder:
    """Finds the messages in a byte stream, and counts what was damaged, lost or repeated."""

    # A sequence number this little behind is a repeat; further behind, the peer has restarted.
    _REPEAT_WINDOW = 64

    def __init__(self, max_payload_bytes: int) -> None:
        self._max_wire_bytes = 2 * (HEADER_BYTES + max_payload_bytes + _CRC_BYTES)
        self._pending = b""
        self._last_sequence = -1
        self.damaged = 0
        self.lost = 0
        self.repeated = 0
        self.foreign_version: int | None = None
        """The peer's link version, while it is one that we do not speak."""

    def feed(self, data: bytes) -> list[tuple[int, bytes]]:
        """The (kind, payload) of every message that these bytes complete."""
        frames = (self._pending + data).split(b"\x7e")
        self._pending = frames.pop()
        if len(self._pending) > self._max_wire_bytes:
            self._pending = b""
            self.damaged += 1

        messages = []
        for frame in frames:
            if frame:
                message = _unescape(frame)
                if self._accept(message):
                    messages.append((message[1], message[HEADER_BYTES:-_CRC_BYTES]))
        return messages

    def _accept(self, message: bytes) -> bool:
        if len(message) < HEADER_BYTES + _CRC_BYTES or _remainder(message):
            self.damaged += 1
            return False
        if message[0] != VERSION:
            self.foreign_version = message[0]
            return False
        self.foreign_version = None

        sequence = message[2] | (message[3] << 8)
        # Each end opens with a hello or a request for one, numbered afresh after a restart.
        if self._last_sequence >= 0 and message[1] not in (HELLO, SEND_HELLO):
            if (self._last_sequence - sequence) & 0xFFFF < self._REPEAT_WINDOW:
                self.repeated += 1
                return False
            missed = (sequence - self._last_sequence - 1) & 0xFFFF
            if missed < 0x8000:
                self.lost += missed
        self._last_sequence = sequence
        return True


def _unescape(frame: bytes) -> bytes:
    parts = frame.split(b"\x7d")
    for index in range(1, len(parts)):
        part = parts[index]
        if part:
            parts[index] = bytes((part[0] ^ _ESCAPE_BIT,)) + part[1:]
    return b"".join(parts)


def _remainder(message: bytes) -> int:
    if hasattr(binascii, "crc_hqx"):
        return binascii.crc_hqx(message, _CRC_START)
    return crc16(bytearray(message), len(message), CRC_TABLE)
