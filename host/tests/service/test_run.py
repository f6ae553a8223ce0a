"""The `run` command and the files that deploy it."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from careradar.errors import InputError
from careradar.service.host import load_units
from careradar.service.systemd import render_unit
from careradar.settings import load_settings, save_settings

ROOT = Path(__file__).parents[3]


def room(folder, name, **sections):
    path = folder / f"{name}.toml"
    save_settings(path, {"unit": {"id": name}, "source": {"port": str(folder / name)}} | sections)
    return path


def test_one_process_serves_two_rooms_feeds_the_watchdog_and_stops_cleanly(
    broker, subscriber, tmp_path, tmp_path_factory, eventually
):
    command = [sys.executable, "-m", "careradar_tools", "run"]
    for name in ("hall", "bedroom"):
        sections = {"mqtt": {"url": broker.url}, "alarms": {"blind_s": 1}}
        command += ["--config", room(tmp_path, name, **sections)]

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        address = str(tmp_path_factory.mktemp("n") / "notify")
        systemd.bind(address)
        systemd.settimeout(60)
        process = subprocess.Popen(command, env=os.environ | {"NOTIFY_SOCKET": address})
        try:
            assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
            for name in ("hall", "bedroom"):
                subscriber.wait_for(type="alarm", unit=name, code="no_port")
            process.terminate()
            assert process.wait(60) == 0
        finally:
            process.kill()

    eventually(lambda: [one.payload for one in subscriber.messages].count("offline") == 2)
    assert not list(tmp_path.rglob("*-wal"))


def test_bad_settings_exit_2_with_their_place(careradar, tmp_path):
    path = tmp_path / "unit.toml"
    path.write_text("[alarms]\napnoea_s = 20\n")
    result = careradar("run", "--config", path)
    assert result.returncode == 2
    assert "line 2: alarms.apnoea_s" in result.stderr


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"unit": {"id": "Hall"}}, "both have unit.id"),
        ({"source": {"port": "auto"}}, "could take the same board"),
        ({"mqtt": {"username": "u", "password_file": "missing"}}, "password file cannot be read"),
        ({"mqtt": {"url": "mqtts://127.0.0.1", "ca_file": "hall.toml"}}, "cannot be used"),
        ({"source": {"port": "other", "profile": "missing.cfg"}}, "neither a file nor"),
    ],
)
def test_what_only_a_person_can_mend_is_refused_before_starting(tmp_path, sections, words):
    with pytest.raises(InputError, match=words):
        load_units([room(tmp_path, "hall"), room(tmp_path, "bedroom", **sections)], print)
    assert not (tmp_path / "data").exists()


def test_the_example_settings_are_valid():
    assert load_settings(ROOT / "deploy" / "unit.toml").unit.id == "bedroom"


def test_systemd_accepts_the_unit_with_awkward_paths(tmp_path):
    folder = Path('/srv/Gran\'s "100%" $HOME')
    text = render_unit(Path(sys.executable), [folder / "unit.toml"], [folder])
    assert '--config "/srv/Gran\'s \\"100%%\\" $$HOME/unit.toml"\n' in text
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd is not installed")
    path = tmp_path / "careradar.service"
    path.write_text(text)
    result = subprocess.run(["systemd-analyze", "verify", path], capture_output=True, text=True)
    assert result.returncode == 0
    assert path.name not in result.stderr


@pytest.mark.parametrize(
    ("config", "user"), [("/a\nUser=x", "care"), ("/a", "root"), ("/a", "a b")]
)
def test_the_unit_file_takes_no_line_break_and_no_root(config, user):
    with pytest.raises(InputError):
        render_unit(Path("/bin/careradar"), [Path(config)], [], user)


def test_generated_files_are_current():
    command = [sys.executable, ROOT / "scripts" / "generate_reference.py", "--check"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
