import struct

from hypothesis import given
from hypothesis import strategies as st

from careradar_shared.ti_packets import CHUNK_BYTES, PacketParser

MAGIC = bytes.fromhex("0201040306050807")
point_counts = st.lists(st.integers(0, 40), min_size=3, max_size=10)
chunk_sizes = st.integers(1, CHUNK_BYTES)


def parse(stream, chunk_bytes=CHUNK_BYTES, max_packet_bytes=1024):
    """Each packet's frame number and point count, and the parser."""
    parser, found = PacketParser(max_packet_bytes), []
    size = len(parser.buffer)
    for at in range(0, len(stream), chunk_bytes):
        chunk = stream[at : at + chunk_bytes]
        parser.feed(chunk, len(chunk))
        while parser.next_packet():
            found.append((parser.frame_number, parser.point_count))
    while parser.next_packet(stream_ended=True):
        found.append((parser.frame_number, parser.point_count))
    assert len(parser.buffer) == size
    return found, parser


def points(count):
    return [(1, struct.pack("<4f", 0.5, 2, -1, 0.25) * count), (7, bytes(4 * count))]


def packets_of(ti_packet, counts):
    return [ti_packet(number, points(count)) for number, count in enumerate(counts)]


@given(counts=point_counts, chunk_bytes=chunk_sizes)
def test_packets_survive_any_chunking(ti_packet, counts, chunk_bytes):
    found, parser = parse(b"".join(packets_of(ti_packet, counts)), chunk_bytes)

    assert found == list(enumerate(counts))
    assert (parser.dropped_packets, parser.dropped_bytes) == (0, 0)


@given(counts=point_counts, chunk_bytes=chunk_sizes, data=st.data())
def test_lost_bytes_cost_only_their_own_packet(ti_packet, counts, chunk_bytes, data):
    packets = packets_of(ti_packet, counts)
    content_bytes = 56 + 20 * counts[1]
    cut_at = data.draw(st.integers(8, content_bytes - 1))
    # More than the padding could make up for.
    lost = data.draw(st.integers(32, 200))
    packets[1] = packets[1][:cut_at] + packets[1][cut_at + lost :]

    found, parser = parse(b"".join(packets), chunk_bytes)

    assert found == [item for item in enumerate(counts) if item[0] != 1]
    assert parser.dropped_packets == 1
    assert parser.dropped_bytes > 0


@given(
    rubbish=st.lists(st.binary(max_size=60) | st.just(MAGIC) | st.just(MAGIC[:5])),
    chunk_bytes=chunk_sizes,
)
def test_packets_are_found_after_any_rubbish(ti_packet, rubbish, chunk_bytes):
    stream = b"".join([*rubbish, *packets_of(ti_packet, [3, 4])])

    assert parse(stream, chunk_bytes)[0][-2:] == [(0, 3), (1, 4)]


@given(lost=st.integers(1, 8), chunk_bytes=chunk_sizes)
def test_a_loss_that_the_padding_hides_is_counted(ti_packet, lost, chunk_bytes):
    first, second, third = packets_of(ti_packet, [1, 3, 1])

    found, parser = parse(first + second[:110] + second[110 + lost :] + third, chunk_bytes)

    assert (len(found), parser.short_packets) == (3, 1)


def test_unknown_tlvs_are_skipped(ti_packet):
    found, _ = parse(ti_packet(7, [(999, b"odd"), *points(2), (12345, bytes(50))]))

    assert found == [(7, 2)]


def test_a_packet_beyond_the_buffer_is_dropped_and_counted(ti_packet):
    found, parser = parse(b"".join(packets_of(ti_packet, [1, 500, 2])))

    assert found == [(0, 1), (2, 2)]
    assert parser.dropped_packets == 1


def test_both_kinds_of_complex_map_are_located(ti_packet):
    for kind in (4, 8):
        _, parser = parse(ti_packet(1, [(2, bytes(16)), (kind, b"map!" * 8)], subframe=1))

        assert parser.buffer[parser.map_at :][: parser.map_bytes] == b"map!" * 8
        assert parser.subframe == 1
