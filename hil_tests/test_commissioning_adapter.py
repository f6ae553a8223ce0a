"""The options for real hardware, tried on terminals that stand in for the real ports."""

import subprocess
import sys
from pathlib import Path

import pytest

from careradar_tools.bench.micropython_bench import MicroPythonBench
from careradar_tools.bench.terminal import Terminal, deliver, read_waiting
from careradar_tools.bench.usb_radar_bench import UsbRadarBench
from careradar_tools.simulator import stories
from careradar_tools.simulator.emulator import RadarEmulator

HERE = Path(__file__).parent


class Adapters:
    """Takes the radar's place on a bench, and leads the board's UARTs out to two ports."""

    def __init__(self, radar):
        self.commands, self.replies, self.data = radar.commands, radar.replies, radar.data
        self.cli_port, self.data_port = Terminal(), Terminal()

    def hold_reset(self, held):
        """A terminal has no CTS."""

    def advance(self, may_hurry):
        deliver(self.commands, self.cli_port.fileno())
        self.replies.send(read_waiting(self.cli_port.fileno()))
        self.data.send(read_waiting(self.data_port.fileno()))
        return 0.002


def run_suite(*options):
    command = [sys.executable, "-m", "pytest", HERE, *options]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.slow
def test_the_same_cases_run_through_real_ports(micropython, cleanup):
    bench = MicroPythonBench(RadarEmulator(stories.bedroom(duration_s=1)))
    adapters = bench.radar = Adapters(bench.radar)
    cleanup.callback(adapters.cli_port.close)
    cleanup.callback(adapters.data_port.close)
    cleanup.enter_context(bench)
    pair = f"{adapters.cli_port.path},{adapters.data_port.path}"
    chosen = "(sleeper and isk-20fps) or stops_reading or board_reboot"

    said = run_suite("-k", chosen, "--board", bench.port, "--adapter", pair)

    assert "2 passed, 1 skipped" in said
    assert f"bench: real board on {bench.port}, emulated radar on" in said


@pytest.mark.slow
def test_a_radar_alone_runs_the_cases_that_need_no_story(cleanup):
    bench = cleanup.enter_context(UsbRadarBench(RadarEmulator(stories.bedroom(duration_s=3600)), 2))

    said = run_suite("--radar", f"{bench.cli_port},{bench.data_port}")

    assert " 1 passed" in said
    assert f"bench: CPython firmware, real radar on {bench.cli_port}" in said
