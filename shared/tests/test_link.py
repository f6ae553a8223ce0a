import binascii

from hypothesis import given
from hypothesis import strategies as st

from careradar_shared import link

MAX_PAYLOAD = 300
payloads = st.lists(st.binary(max_size=MAX_PAYLOAD), min_size=1, max_size=8)
long_header = bytes.fromhex("caf5 01 03 0000 2c01")
rubbish = st.lists(st.binary() | st.sampled_from([long_header, long_header[:2], b"\x7d"]))


def frames_of(bodies, to_board=False):
    encoder = link.Encoder(MAX_PAYLOAD, to_board)
    return [encoder.encode(link.MEASUREMENT, body) for body in bodies]


def bodies_in(wire, decoder=None):
    return [body for _, body in (decoder or link.Decoder(MAX_PAYLOAD)).feed(wire)]


def test_version_1_is_these_bytes():
    message = bytes.fromhex("caf5 01 03 0000 0200 7d03")
    crc = binascii.crc_hqx(message, 0xFFFF).to_bytes(2, "big")
    escaped = bytes.fromhex("caf5 7d41 7d43 7d407d40 7d427d40 7d3d7d43")

    assert frames_of([b"\x7d\x03"]) == [message + crc]
    assert frames_of([b"\x7d\x03"], to_board=True) == [escaped + crc]
    assert link.Decoder(MAX_PAYLOAD).feed(message + crc) == [(link.MEASUREMENT, b"\x7d\x03")]


@given(payloads, st.integers(1, 64), st.booleans())
def test_messages_survive_any_chunking(bodies, chunk_bytes, to_board):
    wire = b"".join(frames_of(bodies, to_board))
    decoder = link.Decoder(MAX_PAYLOAD, on_board=to_board)

    received = []
    for at in range(0, len(wire), chunk_bytes):
        received += bodies_in(wire[at : at + chunk_bytes], decoder)

    assert received == bodies
    assert (decoder.damaged, decoder.lost, decoder.repeated) == (0, 0, 0)


@given(payloads)
def test_no_control_character_is_sent_to_the_board(bodies):
    assert min(b"".join(frames_of([*bodies, b"\x03\x04"], to_board=True))) >= 0x20


@given(payloads, st.data())
def test_a_damaged_byte_costs_one_message_and_invents_none(bodies, data):
    first, *middle, last = frames_of([b"first", *bodies, b"last"])
    index = data.draw(st.integers(0, len(middle) - 1))
    frame = bytearray(middle[index])
    frame[data.draw(st.integers(0, len(frame) - 1))] ^= data.draw(st.integers(1, 255))
    middle[index] = bytes(frame)
    decoder = link.Decoder(MAX_PAYLOAD)

    received = bodies_in(b"".join([first, *middle, last]), decoder)

    assert received == [b"first", *bodies[:index], *bodies[index + 1 :], b"last"]
    assert decoder.lost == 1
    assert decoder.damaged == 1


@given(rubbish, st.booleans())
def test_a_message_is_found_at_once_after_any_rubbish(pieces, to_board):
    decoder = link.Decoder(MAX_PAYLOAD, on_board=to_board)
    decoder.feed(b"".join(pieces))

    assert bodies_in(frames_of([b"after"], to_board)[0], decoder) == [b"after"]


@given(rubbish)
def test_rubbish_does_not_fill_the_memory(pieces):
    decoder = link.Decoder(MAX_PAYLOAD)

    assert decoder.feed(50 * b"".join(pieces)) == []
    assert len(decoder.pending) < MAX_PAYLOAD + 10


def test_a_repeated_message_is_delivered_once():
    one, two = frames_of([b"1", b"2"])
    decoder = link.Decoder(MAX_PAYLOAD)

    assert bodies_in(one + two + one + two, decoder) == [b"1", b"2"]
    assert decoder.repeated == 2


def test_the_sequence_number_wraps_without_loss():
    decoder = link.Decoder(MAX_PAYLOAD)

    assert len(bodies_in(b"".join(frames_of([b""] * 65540)), decoder)) == 65540
    assert decoder.lost == 0


def test_a_hello_starts_the_numbering_afresh():
    rebooted = link.Encoder(MAX_PAYLOAD)
    after = rebooted.encode(link.HELLO, b"hello") + rebooted.encode(link.MEASUREMENT, b"new")

    assert bodies_in(b"".join(frames_of([b"old"] * 5)) + after)[5:] == [b"hello", b"new"]


def test_another_link_version_is_named_and_not_read(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(link, "VERSION", 9)
        (wire,) = frames_of([b"future"])
    decoder = link.Decoder(MAX_PAYLOAD)

    assert decoder.feed(wire) == []
    assert decoder.foreign_version == 9
