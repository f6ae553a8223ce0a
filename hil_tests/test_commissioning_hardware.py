"""What only hardware can settle. These cases need no story, so a real radar serves as well."""

import time

import pytest

from careradar.sources.serial_ports import open_port
from careradar_tools.technician.doctor import diagnosis
from careradar_tools.technician.flash.board import flash_board
from careradar_tools.technician.flash.choices import Choices
from careradar_tools.technician.probe import Probe

STALL_S = 3


def quietly(step, share):
    pass


@pytest.fixture
def board(any_room):
    if any_room.kind != "board":
        pytest.skip("this case needs a companion board")
    return any_room


def streaming(probe):
    assert probe.meet_board(wait_for_port=True) is None
    assert probe.await_radar() is None
    return probe.status


def test_doctor_finds_nothing_wrong(any_room, record_property):
    findings = diagnosis.diagnose(diagnosis.examine(any_room, 20, quietly), None)

    for name, verdict in findings.items():
        record_property(name, f"{verdict.result}: {verdict.detail}")
    assert diagnosis.failures(findings) == [], diagnosis.as_text(findings)
    assert findings["phase_noise"].result == "pass"


def test_a_host_that_stops_reading_does_not_stall_the_board(board):
    with Probe(board) as probe:
        before = streaming(probe)
        time.sleep(STALL_S)
        while probe.status["uptime_s"] <= before["uptime_s"] + STALL_S:
            after = streaming(probe)

    for counter in ("dropped_packets", "radar_resets"):
        assert after[counter] == before[counter]
    assert after["frames"] - before["frames"] >= 10 * STALL_S


def test_the_watchdog_restarts_firmware_that_was_interrupted(board):
    with Probe(board) as probe:
        streaming(probe)
    with open_port(board.port, timeout_s=10) as port:
        port.write(b"\x03")
        assert b"KeyboardInterrupt" in port.read_until(b"KeyboardInterrupt")

    with Probe(board) as probe:
        assert streaming(probe)["uptime_s"] < 8


def test_flashing_twice_leaves_the_board_streaming(board):
    first, second = (flash_board(board.port, Choices(), quietly) for _ in range(2))

    assert (first.radar_fault, second.radar_fault, second.changed) == (None, None, False)
    assert first.status["unit_id"] == second.status["unit_id"]
