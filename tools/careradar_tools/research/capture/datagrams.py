"""Captures that still hold the headers of the card's UDP packets."""

import struct
from collections.abc import Iterable, Iterator

from careradar.errors import InputError

PAYLOAD_BYTES = 1456

# A sequence number and a 48-bit offset. TI's recorder can put a length between the two.
_HEADER_SIZES = (10, 14)
_OFFSET_BYTES = 6
_MAX_GAP_PACKETS = 100_000


def header_size(head: bytes) -> int:
    """The size of the header before each packet, or 0 if the file is bare samples."""
    for size in _HEADER_SIZES:
        step = size + PAYLOAD_BYTES
        if len(head) >= step + size:
            first, second = (_place(head[at : at + size]) for at in (0, step))
            packets = second[0] - first[0]
            if 0 < packets < _MAX_GAP_PACKETS and second[1] - first[1] == packets * PAYLOAD_BYTES:
                return size
    return 0


def payloads(chunks: Iterable[bytes], size: int) -> Iterator[bytes]:
    """The samples, with zeros for packets that were lost or came late, as TI's tools leave them."""
    written = 0
    for packet in _packets(chunks, size + PAYLOAD_BYTES):
        if len(packet) <= size:
            return
        sequence, offset = _place(packet[:size])
        if offset - written > _MAX_GAP_PACKETS * PAYLOAD_BYTES:
            raise InputError(
                f"UDP packet {sequence} claims to start at byte {offset:,}, but only "
                f"{written:,} came before it; the file is damaged"
            )
        while written < offset:
            lost = min(offset - written, PAYLOAD_BYTES)
            yield bytes(lost)
            written += lost
        if offset == written:
            yield packet[size:]
            written += len(packet) - size


def _packets(chunks: Iterable[bytes], step: int) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        rest += chunk
        whole = len(rest) - len(rest) % step
        yield from (rest[at : at + step] for at in range(0, whole, step))
        rest = rest[whole:]
    yield rest


def _place(header: bytes) -> tuple[int, int]:
    return struct.unpack_from("<I", header)[0], int.from_bytes(header[-_OFFSET_BYTES:], "little")
