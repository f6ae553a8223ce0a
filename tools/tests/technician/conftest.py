"""Boards and ports for the technician's commands, which run in this process."""

import contextlib
import sys
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from careradar.sources import live
from careradar_tools import cli
from careradar_tools.bench.micropython_bench import MicroPythonBench
from careradar_tools.simulator import stories
from careradar_tools.simulator.emulator import RadarEmulator


@pytest.fixture(autouse=True)
def usb(monkeypatch):
    """What the system lists as plugged in: nothing of this machine's own."""

    class Bus(list):
        def plug(self, device, serial=None, ids=(0x2E8A, 0x0005)):
            vid, pid = ids
            self.append(
                SimpleNamespace(device=device, vid=vid, pid=pid, serial_number=serial, location="")
            )

    bus = Bus()
    monkeypatch.setattr(list_ports, "comports", lambda: list(bus))
    return bus


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Runs a command in an empty folder, and returns its status and output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(live, "_BLIND_AFTER_S", 0.3)  # how soon a missing port is reported

    def run_command(*arguments):
        monkeypatch.setattr(sys, "argv", ["careradar", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=ended.value.code, out=out, err=err)

    return run_command


@pytest.fixture
def start_board(micropython):
    with contextlib.ExitStack() as benches:

        def start(scene=None, speed=1, **options):
            emulator = RadarEmulator(scene or stories.bedroom(duration_s=3600))
            return benches.enter_context(MicroPythonBench(emulator, speed, **options))

        yield start
