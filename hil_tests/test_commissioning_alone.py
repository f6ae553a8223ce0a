"""The board with no host, as its pins show it."""

import time

import pytest

from careradar.sources.serial_ports import open_port
from careradar_device.settings import DEFAULT_PINS
from careradar_tools.simulator import stories
from careradar_tools.simulator.emulator import RadarEmulator

PAUSE_AT_S = 50


@pytest.mark.slow
def test_with_no_host_a_long_pause_sounds_the_buzzer(start_bench):
    scene = stories.bedroom()
    scene.add_person((1.1, 2.5), "lying", heading_deg=0).wait(PAUSE_AT_S).pause_breathing(500)
    bench = start_bench(RadarEmulator(scene), speed=10)
    pins, seen = bench.board.pins, set()
    buzzer = str(DEFAULT_PINS["buzzer"])

    # Something that reads the port and never speaks the link, which lets the story hurry.
    with open_port(bench.port, timeout_s=0.01) as port:
        bench.reboot_board()
        deadline_s = time.monotonic() + 200
        while not pins.get(buzzer):
            assert time.monotonic() < deadline_s
            port.read(65536)
            seen.add(pins.get("LED"))

    assert bench.emulator.t_s > PAUSE_AT_S + 28
    assert {0, 1} <= seen
