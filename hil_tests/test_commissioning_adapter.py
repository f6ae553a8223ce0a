"""`--board` and `--adapter`, tried on terminals that stand in for the real ports."""

import subprocess
import sys
from pathlib import Path

import pytest

from careradar_tools.bench.micropython_bench import MicroPythonBench
from careradar_tools.bench.terminal import Terminal, deliver, read_waiting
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


@pytest.mark.slow
def test_the_same_cases_run_through_real_ports(micropython, cleanup):
    bench = MicroPythonBench(RadarEmulator(stories.bedroom(duration_s=1)))
    adapters = bench.radar = Adapters(bench.radar)
    cleanup.callback(adapters.cli_port.close)
    cleanup.callback(adapters.data_port.close)
    cleanup.enter_context(bench)
    pair = f"{adapters.cli_port.path},{adapters.data_port.path}"
    chosen = "(sleeper and isk-20fps) or stops_reading or sounds_the_buzzer"

    result = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            HERE,
            "-k",
            chosen,
            "--board",
            bench.port,
            "--adapter",
            pair,
        ],
        capture_output=True,
        text=True,
        check=False,
    )

    assert "2 passed, 1 skipped" in result.stdout, result.stdout + result.stderr
    assert f"bench: real board on {bench.port}, emulated radar on" in result.stdout
