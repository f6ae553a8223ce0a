"""Coverage-guided fuzzing of the radar's packets and the board link. `make fuzz` bounds it."""

import contextlib
import struct
import sys

import atheris

with atheris.instrument_imports(include=["careradar", "careradar_device", "careradar_shared"]):
    from careradar.errors import InputError
    from careradar.frames import Sensor
    from careradar.sources.captures import MAGIC, survey
    from careradar.sources.local_firmware import capture_frames
    from careradar.sources.measurements import MeasurementReader
    from careradar_shared import link, profiles
    from careradar_shared.chirp import ChirpProfile

# Eight bins keep a valid map within the fuzzer's reach.
_PROFILE = ChirpProfile(profiles.read("isk-20fps").replace(" 64 2000 ", " 8 2000 "))
_TLV_TYPES = (1, 2, 4, 6, 7, 8, 1020, 999)


def fuzz_raw_stream(data: bytes) -> None:
    stream = MAGIC + data
    pieces = [stream[at : at + 7] for at in range(0, len(stream), 7)]
    assert survey(pieces) == survey([stream]), "the result depends on the chunking"


def fuzz_packet_contents(data: bytes) -> None:
    """Well-framed packets with anything in them, through the firmware and the link."""
    source, packets = atheris.FuzzedDataProvider(data), []
    while source.remaining_bytes():
        count, body = source.ConsumeIntInRange(0, 3), b""
        for _ in range(count):
            payload = source.ConsumeBytes(source.ConsumeIntInRange(0, 255))
            body += struct.pack("<II", source.PickValueInList(list(_TLV_TYPES)), len(payload))
            body += payload
        sdk, number, subframe = (source.ConsumeIntInRange(0, most) for most in (3, 255, 1))
        fields = (sdk << 24, 40 + len(body), 0xA6843, number, 0, 1, count, subframe)
        packets.append(MAGIC + struct.pack("<8I", *fields) + body)

    with contextlib.suppress(InputError):
        times_s = [frame.t_s for frame in capture_frames(packets, _PROFILE)]
        assert times_s == sorted(times_s), "time ran backwards"


def fuzz_link(data: bytes) -> None:
    wire = link.Encoder(len(data), to_board=True).encode(link.MEASUREMENT, data)
    assert link.Decoder(len(data), on_board=True).feed(wire) == [(link.MEASUREMENT, data)]
    link.Decoder(64).feed(data)
    MeasurementReader(Sensor(20)).read(data)


def fuzz(data: bytes) -> None:
    if data:
        (fuzz_raw_stream, fuzz_packet_contents, fuzz_link)[data[0] % 3](data[1:])


if __name__ == "__main__":
    atheris.Setup(sys.argv, fuzz)
    atheris.Fuzz()
