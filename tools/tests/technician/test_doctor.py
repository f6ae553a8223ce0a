"""Doctor's verdicts on what no bench can be made to do, its checks on the host, and its bundle."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

from careradar.frames import Fault
from careradar.settings import validate_settings
from careradar.sources.settings import load_profile
from careradar_shared import __version__
from careradar_tools.broker import LoopbackBroker, free_port
from careradar_tools.technician.doctor import diagnosis, host
from careradar_tools.technician.doctor.bundle import write_bundle
from careradar_tools.technician.doctor.observation import Observation, Stream

PROFILE = load_profile("isk-20fps").text()
COUNTERS = ("dropped_packets", "repeated_packets", "link_lost")


def healthy(**changes):
    status = {
        **dict.fromkeys(COUNTERS, 0),
        "port": "COM3",
        "board": "Raspberry Pi Pico with RP2040",
        "runtime": "micropython 1.29.0",
        "firmware": __version__,
        "unit_id": "mrs-example",
        "model": "isk",
        "profile": PROFILE,
        "radar_banner": "xWR68xx MMW Demo 03.06.00.00",
        "frame_margin_us": 18000,
        "load_percent": 45,
        "heap_free_bytes": 90_000,
        "breathing_method": "ulab",
        "breathing_per_min": 17.3,
        "pause_s": 0,
    } | changes
    statuses = [status | {"frames": 20 * n, "frame_number": 20 * n} for n in range(11)]
    stream = Stream(statuses, frames=200, references=[np.ones(8, complex)] * 200, most_points=30)
    return Observation(status=statuses[-1], stream=stream, reset_works=True)


def failing(seen):
    return diagnosis.failures(diagnosis.diagnose(seen, None))


def test_a_healthy_unit_passes_and_shows_the_board_s_own_rate():
    findings = diagnosis.diagnose(healthy(), None)

    assert [name for name, v in findings.items() if v.result != "pass"] == ["broker", "disk"]
    assert "17.3 breaths a minute, by ulab's FFT" in diagnosis.as_text(findings)


@pytest.mark.parametrize(
    ("check", "changes"),
    [
        ("board_load", {"load_percent": 93}),
        ("board_heap", {"heap_free_bytes": 6000}),
        ("frame_margin", {"frame_margin_us": 3000}),
        ("firmware", {"firmware": "0.0.1"}),
        ("firmware", {"boot_failure": "MemoryError()"}),
        ("radar_image", {"radar_banner": "xWR68xx MMW Demo 03.01.01.02"}),
        ("profile", {"profile": PROFILE.replace("clutterRemoval 1 0", "clutterRemoval 1 1")}),
        ("range_map", {"profile": PROFILE.replace("guiMonitor 1 0 0 0 1", "guiMonitor 1 0 0 0 0")}),
    ],
)
def test_a_bad_figure_fails_its_own_check(check, changes):
    assert failing(healthy(**changes)) == [check]


@pytest.mark.parametrize(
    ("code", "reason", "check", "remedy"),
    [
        ("radar_refused", "'adcbufCfg -1': Invalid usage", "configuration", "another SDK"),
        ("radar_no_reply", "The radar did not answer 'flushCfg'.", "configuration", "reset"),
        ("radar_exception", "The radar halted", "frame_margin", "isk-10fps"),
        ("frozen_map", "The same map", "range_map", "flash the radar"),
        ("no_frames", "No frames", "configuration", "plug them in again"),
    ],
)
def test_a_fault_that_a_restart_does_not_cure_is_always_a_failure(code, reason, check, remedy):
    seen = Observation(status=healthy().status, radar_fault=Fault(code, reason))

    findings = diagnosis.diagnose(seen, None)

    assert diagnosis.failures(findings) == [check]
    assert remedy in findings[check].remedy
    assert findings["byte_loss"].result == "skip"


def test_one_calibration_step_is_normal_and_no_reflector_is_no_pass():
    seen = healthy()
    seen.stream.references[100:] = [np.full(8, np.exp(0.5j))] * 100
    assert failing(seen) == []

    seen.stream.references = [None] * 200
    assert diagnosis.diagnose(seen, None)["phase_noise"].result == "skip"


def test_the_broker_is_told_apart_when_away_and_when_it_refuses(broker, tmp_path):
    def verdict(url):
        return host.broker(validate_settings({"mqtt": {"url": url}}, tmp_path))

    assert verdict(broker.url).result == "pass"
    assert "is running" in verdict(f"mqtt://127.0.0.1:{free_port()}").remedy
    with LoopbackBroker("allow_anonymous false") as locked:
        assert "mqtt.username" in verdict(locked.url).remedy


def test_a_disk_that_is_full_or_cannot_be_written_fails(tmp_path, monkeypatch):
    settings = validate_settings({}, tmp_path)
    assert (host.disk(settings).result, list(tmp_path.iterdir())) == ("pass", [])

    (tmp_path / "data").write_text("a file where the folder belongs")
    assert "cannot be written" in host.disk(settings).detail

    nearly_full = shutil.disk_usage(tmp_path)._replace(free=50_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: nearly_full)
    assert "Only 50 MB" in host.disk(settings).detail


def test_the_bundle_holds_no_secret_name_or_vital_sign(tmp_path):
    (tmp_path / "password").write_text("correct-horse")
    url = f"mqtt://127.0.0.1:{free_port()}"
    private = {
        "unit": {"id": "mrs-example", "name": "Mrs Example"},
        "mqtt": {"url": url, "username": "example-user", "password_file": "password"},
        "mount": {"height_m": 2.05},
        "room": {"zones": [{"kind": "bed", "name": "Example's", "x_m": [0, 1], "y_m": [1, 3]}]},
    }
    settings, seen = validate_settings(private, tmp_path), healthy()

    write_bundle(tmp_path / "help.zip", diagnosis.diagnose(seen, settings), seen, settings)

    with zipfile.ZipFile(tmp_path / "help.zip") as bundle:
        files = {name: json.loads(bundle.read(name)) for name in bundle.namelist()}
    assert files["settings.json"]["mount"]["height_m"] == 2.05
    assert files["counters.json"][0]["load_percent"] == 45
    assert files["doctor.json"]["ok"] is False
    del files["host.json"]["packages"]
    text = json.dumps(files).lower()
    for secret in ("horse", "example", "127.0.0.1", " 17.3", "per_min", "pause", str(tmp_path)):
        assert secret.lower() not in text


def test_the_manual_lists_every_check():
    manual = (Path(__file__).parents[3] / "docs" / "troubleshooting.md").read_text()
    table = manual.split("## What doctor checks")[1].split("\n## ")[0]

    listed = re.findall(r"^\| `(\w+)`", table, re.MULTILINE)
    assert listed == list(diagnosis.diagnose(healthy(), None))
