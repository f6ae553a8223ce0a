import gzip
import random
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

import careradar
from careradar import InputError
from careradar.analysis import Analyzer
from careradar.sources import input_file
from careradar.sources.captures import MAGIC
from careradar.sources.reading import ReadOptions
from careradar.sources.text import read_text

TABLE = "t_s,x,y,z\n" + "".join(f"{n / 10},0.{n},2,0\n" for n in range(40))
ZIPPED = gzip.compress(TABLE.encode())


def count_frames(path):
    with Analyzer(ReadOptions(warn=lambda _: None)).open(str(path)) as analysis:
        return sum(1 for _ in analysis.frames)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (gzip.compress(b""), "empty"),
        (ZIPPED[:-20], "gzip data is cut short"),
        (ZIPPED[:-8] + bytes(8), "gzip data is damaged"),
        (gzip.compress(ZIPPED), "gzipped twice"),
        (random.Random(1).randbytes(5000), "not a careradar recording"),
        (b"\xff\xfe" + b"\x21\x4e" * 3000, "not a careradar recording"),
        (bytes(5000), "not a careradar recording"),
        (b"PK\x03\x04" + bytes(99), "workbook"),
        (b"sensorStop\nflushCfg\n", "--radar-cfg"),
        (MAGIC + bytes(10), "no whole radar packet"),
        (b"a" * 500_000, "line is over the limit"),
        (b"Dear diary,\ntoday it rained.\n", "no header line"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_of_no_use_is_refused_by_name_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=f"input: .*{cause}"):
        read(content)


def test_a_missing_file_and_a_folder_are_refused(read, tmp_path):
    with pytest.raises(InputError, match="absent: No such file"):
        read(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)


def test_the_size_limit_counts_unpacked_bytes(read, monkeypatch):
    monkeypatch.setattr(input_file, "MAX_FILE_BYTES", 400_000)

    with pytest.raises(InputError, match="larger than the limit"):
        read(gzip.compress((TABLE + "\n" * 500_000).encode()))


def test_memory_does_not_grow_with_a_tables_length(tmp_path):
    def peak_bytes(frames):
        path = tmp_path / "long.csv"
        padding = "," + "-" * 100
        rows = (f"{n / 10},0,1,0{padding}\n" * 10 for n in range(frames))
        path.write_text("t_s,x,y,z,note\n" + "".join(rows))
        tracemalloc.start()
        try:
            assert count_frames(path) == frames
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    short, long = peak_bytes(4000), peak_bytes(8000)
    assert long < 1.2 * short


@given(
    header=st.sampled_from(["t_s,x,y,z", "frame,time,x,y,z", "t_s,phase_rad,a,b", "t_s,i0,q0,b"]),
    edits=st.lists(
        st.tuples(st.integers(0, len(TABLE)), st.text(',;."\n\r\t -:#09enaif\x00é', max_size=4)),
        max_size=5,
    ),
)
def test_a_mangled_table_is_read_or_refused_and_never_crashes(tmp_path_factory, header, edits):
    text = TABLE.replace("t_s,x,y,z", header)
    for at, insert in edits:
        text = text[:at] + insert + text[at + 1 :]
    path = tmp_path_factory.getbasetemp() / "mangled.csv"
    path.write_text(text, encoding="utf-8")

    try:
        outcome = count_frames(path) > 0
    except InputError as error:
        outcome = str(error).startswith(str(path))
    assert outcome


def test_the_public_function_yields_records_with_a_summary_last(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text(TABLE)

    records = list(careradar.analyze(path, mount_height=2))

    assert {record["file"] for record in records} == {str(path)}
    assert (records[-1]["type"], records[-1]["duration_s"]) == ("summary", 3.9)


@pytest.mark.parametrize(
    ("option", "value"),
    [("fps", 0), ("fps", float("nan")), ("carrier_ghz", 6e10), ("mount_height", -1),
     ("mount_tilt", 120)],
)  # fmt: skip
def test_an_impossible_option_is_refused_by_name(option, value):
    with pytest.raises(InputError, match="--" + option.replace("_", "-")):
        next(careradar.analyze("unread.csv", **{option: value}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_settings_files_read_alike_in_any_encoding(tmp_path, warnings, encoding):
    path = tmp_path / "unit.toml"
    path.write_bytes('name = "Küche"\r\n'.encode(encoding))

    assert read_text(path, warnings.append) == 'name = "Küche"\n'
    assert len(warnings) == (encoding == "cp1252")
