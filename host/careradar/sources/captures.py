"""Raw bytes from a TI radar's data UART: their packets, and what they hold."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from careradar_shared.ti_packets import CHUNK_BYTES, PacketParser

MAGIC = bytes([2, 1, 4, 3, 6, 5, 8, 7])
MAX_PACKET_BYTES = 256 * 1024


@dataclass(frozen=True)
class Survey:
    frames: int
    """Whole packets. A frame with subframes has one for each."""
    points: int
    most_points: int
    tlvs: dict[int, int]
    first_frame_number: int | None
    last_frame_number: int | None
    sdk: str | None
    platform: str | None
    dropped_packets: int
    dropped_bytes: int


def packets(chunks: Iterable[bytes], parser: PacketParser) -> Iterator[PacketParser]:
    """The parser itself, each time it stands at a packet."""
    for chunk in chunks:
        for at in range(0, len(chunk), CHUNK_BYTES):
            piece = chunk[at : at + CHUNK_BYTES]
            parser.feed(piece, len(piece))
            while parser.next_packet():
                yield parser
    while parser.next_packet(stream_ended=True):
        yield parser


def survey(chunks: Iterable[bytes]) -> Survey:
    parser = PacketParser(MAX_PACKET_BYTES)
    tlvs: Counter[int] = Counter()
    points = most_points = 0
    first = last = sdk = platform = None
    for packet in packets(chunks, parser):
        tlvs.update(packet.tlv_type(index) for index in range(packet.tlv_count))
        points += packet.point_count
        most_points = max(most_points, packet.point_count)
        last = packet.frame_number
        if first is None:
            first = last
            header = packet.buffer[packet.header_at : packet.header_at + 20]
            sdk = ".".join(str(part) for part in reversed(header[8:12]))
            platform = f"xWR{header[17]:02x}{header[16]:02x}"
    return Survey(
        frames=parser.packets,
        points=points,
        most_points=most_points,
        tlvs=dict(sorted(tlvs.items())),
        first_frame_number=first,
        last_frame_number=last,
        sdk=sdk,
        platform=platform,
        dropped_packets=parser.dropped_packets,
        dropped_bytes=parser.dropped_bytes,
    )
