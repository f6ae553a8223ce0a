import gzip
import re

import numpy as np
import pytest
from scipy import io, signal

from careradar_tools.reports.sketch import Trace

FALL = "falls/ttsnet-iwr6843aop/h150/S1_fall_01.csv.gz"
SITTING = "falls/ttsnet-iwr6843aop/h150/S1_sit_down_01.csv.gz"
MOUNT = ("--mount-height", 1.5, "--mount-tilt", 0)


@pytest.fixture
def chest_table(tmp_path):
    """Breathing at 15 a minute, which stops from 70 s to 110 s."""
    times_s = np.arange(0, 130, 0.05)
    breathing_mm = 2 * np.sin(np.pi * times_s / 2) * ((times_s < 70) | (times_s >= 110))
    noise_mm = np.random.default_rng(0).normal(0, 0.01, len(times_s))
    chest_mm = breathing_mm + 0.1 * np.sin(2.2 * np.pi * times_s) + noise_mm
    path = tmp_path / "chest.csv"
    np.savetxt(path, np.c_[times_s, chest_mm], "%.4f", ",", header="t_s,displacement_mm")
    return path


def without_file(records):
    return [record | {"file": None} for record in records]


def test_a_real_fall_is_published_as_suspected(data, run, broker, subscriber):
    result = run(
        "analyze", data / FALL, *MOUNT, "--json", "--mqtt", f"mqtt://127.0.0.1:{broker.port}"
    )

    subscriber.wait_for(type="summary")
    (published,) = subscriber.payloads(type="fall")
    (printed,) = [record for record in result.records if record["type"] == "fall"]
    assert result.status == 0
    assert printed.items() <= published.items()


def test_real_breathing_is_published_within_half_a_breath_of_the_belt(
    data, run, broker, subscriber, tmp_path
):
    folder = data / "vitals/uwb-x4-belt"
    radar = io.loadmat(folder / "s01_radar.mat")
    chest = signal.hilbert(radar["Data_Matrix"], axis=1)[:, 193]
    columns = np.c_[radar["frame_axis"].ravel(), chest.real, chest.imag]
    np.savetxt(tmp_path / "uwb.csv", columns, delimiter=",", header="t_s,i0,q0", comments="")
    belt = np.loadtxt(folder / "s01_belt.csv", skiprows=1)
    belt_times_s = np.arange(len(belt)) * 0.06 + 1.8

    def belt_per_min(end_s):
        window = signal.detrend(belt[(belt_times_s > end_s - 30) & (belt_times_s <= end_s)])
        hz, power = signal.periodogram(window, 1 / 0.06, "hann", nfft=1 << 14)
        return 60 * hz[np.argmax(power * (hz > 0.1))]

    url = f"mqtt://127.0.0.1:{broker.port}"
    run("analyze", tmp_path / "uwb.csv", "--carrier-ghz", 7.29, "--mqtt", url)

    subscriber.wait_for(type="summary")
    errors = [
        abs(vitals["breathing_per_min"] - belt_per_min(vitals["t_s"]))
        for vitals in subscriber.payloads(type="vitals")
        if vitals["t_s"] >= 50 and vitals["breathing_per_min"] is not None
    ]
    assert len(errors) >= 50
    assert np.mean(errors) < 0.5


def test_records_name_their_file_come_in_order_and_end_with_a_summary(run, chest_table):
    result = run("analyze", "--json", chest_table)

    records = result.records
    times_s = [record["t_s"] for record in records]
    assert (result.status, result.err) == (0, "")
    assert {record["file"] for record in records} == {str(chest_table)}
    assert times_s == sorted(times_s)
    assert (records[-1]["type"], records[-1]["duration_s"]) == ("summary", 129.95)
    assert {"vitals", "breathing_event", "alarm"} <= {record["type"] for record in records}


def test_the_readable_summary_says_what_was_found_and_what_could_not_be(run, chest_table):
    out = run("analyze", chest_table).out

    assert "ALARM apnea raised (medium)" in out
    assert re.search(r"breathing pause of (39|4\d) s", out)
    assert re.search(r"Breathing +median (14\.9|15\.[01])/min", out)
    assert "cannot be seen: the file has no points" in out


def test_a_units_settings_apply(run, chest_table, tmp_path):
    (tmp_path / "unit.toml").write_text("[alarms]\napnea_s = 55\n")

    out = run("analyze", chest_table, "--config", tmp_path / "unit.toml").out

    assert "breathing pause" in out
    assert "ALARM" not in out


def test_each_file_starts_afresh_and_a_bad_one_costs_the_others_nothing(data, run, tmp_path):
    (tmp_path / "bad.csv").write_text("t_s,x,y,z\n0,1,oops,3\n")
    alone = [run("analyze", "--json", data / name).records for name in (FALL, SITTING)]

    result = run("analyze", "--json", data / FALL, tmp_path / "bad.csv", data / SITTING)

    assert result.status == 2
    assert result.records == alone[0] + alone[1]
    assert "bad.csv: line 2: y is 'oops'" in result.err
    assert "1 of 3 files could not be read" in result.err


def test_a_gzipped_pipe_reads_like_a_file(data, run, careradar):
    with open(data / FALL, "rb") as file:
        piped = careradar("analyze", "-", stdin=file)

    assert piped.returncode == 0
    assert piped.stdout.splitlines()[1:] == run("analyze", data / FALL).out.splitlines()[1:]


def test_a_real_capture_needs_its_cfg_or_a_rate(data, run, tmp_path):
    capture = data / "ti-uart/captures/1642_oob_sdk36.dat"
    zipped = tmp_path / "capture"
    zipped.write_bytes(gzip.compress(capture.read_bytes()))
    cfg = ("--radar-cfg", data / "ti-uart/cfg/1642_oob_sdk36.cfg")

    with_cfg = run("analyze", "--json", capture, *cfg).records
    with_rate = run("analyze", "--json", zipped, "--fps", 10).records
    bare = run("analyze", capture)

    assert (with_cfg[-1]["frames"], with_cfg[-1]["duration_s"]) == (100, 9.9)
    assert without_file(with_rate) == without_file(with_cfg)
    assert (bare.status, bare.out) == (2, "")
    assert "--radar-cfg FILE, or --fps" in bare.err


def test_a_broker_that_is_away_is_an_error(run, broker, chest_table):
    broker.stop()

    result = run("analyze", chest_table, "--mqtt", f"mqtt://127.0.0.1:{broker.port}")

    assert result.status == 2
    assert f"127.0.0.1:{broker.port}" in result.err


def test_a_plot_shows_the_recording_and_what_was_found(run, chest_table, tmp_path):
    named = chest_table.rename(tmp_path / "$x^$ & <b>.csv")

    result = run("analyze", named, "--plot", tmp_path / "plot.svg")

    labels = re.findall(r">([^<>]+)</text>", (tmp_path / "plot.svg").read_text(encoding="utf-8"))
    assert result.status == 0
    assert {"Breathing pause", "Alarm: breathing stopped", "Chest movement (mm)"} <= set(labels)
    assert "$x^$ &amp; &lt;b&gt;.csv" in labels
    assert "No chest was followed" not in labels


def test_files_of_one_name_get_a_plot_each(data, run, tmp_path):
    views = [data / FALL, data / FALL.replace("h150", "h100")]

    assert run("analyze", *views, "--plot", tmp_path / "one.png").status == 2
    assert run("analyze", *views, "--plot", tmp_path / "plots").status == 0

    first, second = (plot.read_bytes() for plot in (tmp_path / "plots").iterdir())
    assert first.startswith(b"\x89PNG")
    assert first != second


def test_a_long_recording_is_thinned_evenly_for_its_plot():
    trace = Trace(limit=100)
    for t_s in range(10_000):
        trace.add((t_s, None))

    times_s = trace.columns()[0]
    assert 50 <= len(times_s) <= 100
    assert set(np.diff(times_s)) == {128}
    assert times_s[-1] > 10_000 - 128
