import gzip
import random
import re

import pytest

from careradar.sources.captures import survey


def readme_rows(data, suffixes):
    """The rows of the tables in which the data set states what its files hold."""
    text = (data / "ti-uart/README.md").read_text(encoding="utf-8")
    rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in text.splitlines())
    return {row[0]: row for row in rows if row and row[0].endswith(suffixes)}


def test_every_real_capture_gives_the_counts_of_its_readme(data, run):
    rows = readme_rows(data, (".bin", ".dat"))

    result = run("inspect", "--json", *(data / "ti-uart/captures" / name for name in rows))

    assert (result.status, len(rows)) == (0, 13)
    for row, found in zip(rows.values(), result.records, strict=True):
        name, sdk, _, _, frames, _, points, most, tlvs = row
        assert found["file"].endswith(name)
        assert (found["frames"], found["points"]) == (int(frames), int(points)), name
        assert found["tlvs"] == {tlv: int(n) for tlv, n in re.findall(r"(\d+):(\d+)", tlvs)}, name
        assert (found["sdk"], found["most_points"]) == (sdk, int(most)), name


@pytest.mark.parametrize("largest", [60, 9000])
def test_the_counts_hold_however_the_bytes_are_chunked(data, largest):
    def pieces(content, sizes):
        at = 0
        while at < len(content):
            size = sizes.randint(1, largest)
            yield content[at : at + size]
            at += size

    for name, row in readme_rows(data, (".bin", ".dat")).items():
        content = (data / "ti-uart/captures" / name).read_bytes()
        found = survey(pieces(content, random.Random(name)))
        assert (found.frames, found.points) == (int(row[4]), int(row[6])), name


def test_every_real_cfg_gives_the_range_step_and_period_of_its_readme(data, run):
    rows = readme_rows(data, ".cfg")

    result = run("inspect", "--json", *(data / "ti-uart/cfg" / name for name in rows))

    assert len(rows) == 15
    for (name, _, commands, _, _, step_m, period_ms, _), found in zip(
        rows.values(), result.records, strict=True
    ):
        assert found["commands"] == int(commands), name
        assert found["range_step_m"] == pytest.approx(float(step_m), abs=6e-6), name
        if period_ms != "subframes":
            assert found["frame_period_ms"] == pytest.approx(float(period_ms)), name


def test_the_invalid_cfg_fails_the_check_and_says_why(data, run):
    result = run("inspect", data / "ti-uart/cfg/mixed_demos_invalid.cfg")

    assert result.status == 1
    assert "77" in result.out.split("problems")[1]


def test_a_cfg_saved_on_windows_and_gzipped_reads_like_the_original(data, run, tmp_path):
    original = data / "ti-uart/cfg/6843_oob_mmfall.cfg"
    saved = tmp_path / "profile.txt"
    saved.write_bytes(gzip.compress(original.read_text().replace("\n", "\r\n").encode("utf-16")))

    result = run("inspect", "--json", original, saved)

    first, second = result.records
    assert (result.status, first["problems"]) == (0, [])
    assert second | {"file": ""} == first | {"file": ""}


def test_a_cfg_with_no_profile_has_unknown_figures(run, tmp_path):
    (tmp_path / "half.cfg").write_text("sensorStop\nflushCfg\nsensorStart\n")

    (found,) = run("inspect", "--json", tmp_path / "half.cfg").records

    assert found["range_step_m"] is found["frame_period_ms"] is None
    assert any("profileCfg" in problem for problem in found["problems"])


def test_a_table_shows_how_its_columns_were_understood_despite_a_bad_neighbour(run, tmp_path):
    (tmp_path / "points.csv").write_text("Time;X;Y;Z;Velocity\n0;0;1;0;0\n0,1;0;1;0;0\n")

    result = run("inspect", tmp_path / "absent.csv", tmp_path / "points.csv")

    assert result.status == 2
    assert "absent.csv: No such file" in result.err
    assert "doppler = Velocity" in result.out
    assert "10 Hz" in result.out
