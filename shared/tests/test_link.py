import binascii

from hypothesis import given
from hypothesis import strategies as st

from careradar_shared import link

MAX_PAYLOAD = 300
payloads = st.lists(st.binary(max_size=MAX_PAYLOAD), min_size=1, max_size=8)


def frames_of(bodies, to_board=False):
    encoder = link.Encoder(MAX_PAYLOAD, to_board)
    return [encoder.encode(link.MEASUREMENT, body) for body in bodies]


def bodies_in(wire, decoder=None):
    return [body for _, body in (decoder or link.Decoder(MAX_PAYLOAD)).feed(wire)]


def test_version_1_is_these_bytes():
    message = bytes.fromhex("01 03 0000 7e 7d 03")
    crc = binascii.crc_hqx(message, 0xFFFF).to_bytes(2, "big")
    wire = bytes.fromhex("7e 01 03 0000 7d5e 7d5d 03") + crc + b"\x7e"

    assert frames_of([b"\x7e\x7d\x03"]) == [wire]
    assert link.Decoder(MAX_PAYLOAD).feed(wire) == [(link.MEASUREMENT, b"\x7e\x7d\x03")]


@given(payloads, st.integers(1, 64), st.booleans())
def test_messages_survive_any_chunking(bodies, chunk_bytes, to_board):
    wire, decoder = b"".join(frames_of(bodies, to_board)), link.Decoder(MAX_PAYLOAD)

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
    frame[data.draw(st.integers(1, len(frame) - 2))] ^= data.draw(st.integers(1, 255))
    middle[index] = bytes(frame)
    decoder = link.Decoder(MAX_PAYLOAD)

    received = bodies_in(b"".join([first, *middle, last]), decoder)

    assert received == [b"first", *bodies[:index], *bodies[index + 1 :], b"last"]
    assert decoder.lost == 1
    assert decoder.damaged >= 1


@given(st.binary(max_size=2000))
def test_a_message_is_found_after_any_rubbish(rubbish):
    assert bodies_in(rubbish + frames_of([b"after"])[0])[-1] == b"after"


def test_a_stream_without_flags_does_not_fill_the_memory():
    decoder = link.Decoder(MAX_PAYLOAD)
    for _ in range(10):
        decoder.feed(bytes(1000))

    assert decoder.damaged == 10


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
