import dataclasses
import gzip
import struct
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from careradar import InputError
from careradar.analysis import Analyzer, settings_to_record
from careradar.frames import NO_POINTS, Fault, Frame, Gate, Sensor
from careradar.motion.settings import Mount
from careradar.pipeline import PipelineSettings
from careradar.sources import recording
from careradar.sources.reading import ReadOptions

SENSOR = Sensor(20.0, 61.5, 0.05, antennas=((0, 0), (1, 0)))
STARTED_AT = datetime(2031, 3, 1, 8, tzinfo=UTC)
FORMAT_1 = Path(__file__).with_name("format-1.crr")


def every_kind_of_frame(count):
    """Frames that between them set every field, and leave every field out."""
    for n in range(count):
        values = np.float32([n / 8, -n / 16])
        iq = np.complex64([n + 1j, -3j])
        board = Gate(7, 1.25, values, iq, values / 2, values / 4, n % 4, n % 5 == 0, n % 3)
        table = Gate(8, None, None, iq=iq.astype(complex))
        points = np.float32([[0.5, n / 4, -1, np.nan, 12]] * (1 + n % 3))
        yield [
            Frame(n / 20, SENSOR, points, (board, table), values, iq),
            Frame(n / 20, SENSOR, NO_POINTS, ()),
            Frame(n / 20, SENSOR, gates=(board,)),
            Frame(n / 20, Sensor(10.0, has_points=False), fault=Fault("link_silent", "Stille…")),
        ][n % 4]


FRAMES = list(every_kind_of_frame(400))


@pytest.fixture
def recorded(tmp_path):
    path = tmp_path / "whole.crr"
    with recording.RecordingWriter(path, started_at=STARTED_AT) as writer:
        for frame in FRAMES:
            writer.write(frame)
    return path.read_bytes()


def test_the_sample_frames_set_every_field():
    """A field that is added to a frame must be added to the format, and so to these tests."""
    gates = [gate for frame in FRAMES for gate in frame.gates or ()]
    for kind, samples in ((Frame, FRAMES), (Gate, gates)):
        for field in dataclasses.fields(kind):
            assert any(getattr(item, field.name) is not field.default for item in samples), field


def test_frames_come_back_bit_for_bit(read, exactly, warnings, recorded):
    assert exactly(read(recorded)) == exactly(FRAMES)
    assert exactly(read(gzip.compress(recorded))) == exactly(FRAMES)
    assert warnings == []


@pytest.mark.parametrize("kind", range(4))
def test_a_run_of_like_frames_comes_back_too(read, exactly, kind):
    chunker = recording.Chunker()
    frames = FRAMES[kind:96:12]
    chunks = [*map(chunker.add, frames), chunker.flush()]

    assert exactly(read(recording.header_bytes(None, None) + b"".join(chunks))) == exactly(frames)


def test_a_file_of_the_first_format_still_opens(exactly):
    with Analyzer(ReadOptions()).open(str(FORMAT_1)) as analysis:
        assert exactly(list(analysis.frames)) == exactly(FRAMES[:12])
    assert analysis.started_at == STARTED_AT
    assert analysis.settings.mount == Mount(height_m=2.1, tilt_deg=15)


def test_a_recording_cut_anywhere_keeps_its_whole_chunks(read, warnings, recorded):
    counts = set()
    for size in range(len(recording.MAGIC), len(recorded), 97):
        try:
            frames = read(recorded[:size])
        except InputError as error:
            assert "header is cut short" in str(error) or "no frames" in str(error)  # noqa: PT017
            frames = []
        assert [frame.t_s for frame in frames] == [frame.t_s for frame in FRAMES[: len(frames)]]
        counts.add(len(frames))

    assert len(counts) == 4
    assert max(counts) >= 300
    assert "cut short" in warnings[-1]


def test_a_damaged_chunk_becomes_blind_time(read, exactly, warnings, recorded):
    damaged = bytearray(recorded)
    damaged[int(0.4 * len(damaged))] ^= 1

    frames = read(bytes(damaged))

    lost = [frame for frame in frames if 5.1 < frame.t_s < 10]
    assert {frame.fault.code for frame in lost} == {"missing_data"}
    assert exactly(frames[:100] + frames[-190:]) == exactly(FRAMES[:100] + FRAMES[-190:])
    assert "damaged from 5.0 s to 10.1 s" in warnings[0]


def test_a_later_format_asks_for_an_upgrade(read, recorded):
    at = len(recording.MAGIC)

    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        read(recorded[:at] + struct.pack("<H", 2) + recorded[at + 2 :])


def test_settings_that_this_release_lacks_do_not_keep_a_recording_shut(tmp_path, warnings):
    settings = {"alarms": {"apnea_s": 20, "retired_s": 1}, "mount": 7, "future": {"a": 1}}
    with recording.RecordingWriter(tmp_path / "other.crr", settings) as writer:
        writer.write(FRAMES[0])

    with Analyzer(ReadOptions(warn=warnings.append)).open(str(tmp_path / "other.crr")) as analysis:
        assert analysis.settings.alarms.apnea_s == 20

    assert len(warnings) == 3
    assert "alarms.retired_s" in " ".join(warnings)


def test_two_recordings_in_one_file_are_refused(read, recorded):
    with pytest.raises(InputError, match="two recordings joined"):
        read(recorded + recorded)


@pytest.mark.parametrize("mount", [Mount(), Mount(height_m=2.2)], ids=["unstated", "stated"])
def test_settings_come_back_and_options_override_them(tmp_path, mount):
    settings = PipelineSettings.model_validate({"mount": mount, "alarms": {"apnea_s": 20}})
    path = tmp_path / "with-settings.crr"
    with recording.RecordingWriter(path, settings_to_record(settings)) as writer:
        writer.write(FRAMES[0])

    with Analyzer(ReadOptions()).open(str(path)) as plain:
        assert plain.settings.model_dump() == settings.model_dump()
        assert plain.settings.mount.model_fields_set == mount.model_fields_set
    with Analyzer(ReadOptions(), mount={"tilt_deg": 30}).open(str(path)) as tilted:
        assert (tilted.settings.mount.height_m, tilted.settings.mount.tilt_deg) == (
            mount.height_m,
            30,
        )
        assert tilted.settings.alarms.apnea_s == 20
