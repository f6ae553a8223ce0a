"""Each fault that is put into a running unit must fail one check of doctor: its own."""

import itertools

import pytest

from careradar.sources.settings import SourceSettings
from careradar_shared import profiles
from careradar_shared.chirp import DEFAULT_DATA_BAUD
from careradar_tools.simulator import Faults, stories
from careradar_tools.simulator.emulator import RadarEmulator
from careradar_tools.technician import probe
from careradar_tools.technician.doctor import diagnosis


@pytest.fixture
def doctor(start_bench, tmp_path):
    """Gives the failed check, its detail and its remedy, as one line."""

    def examine(spoil=None, when_measuring=None, radar="isk", edit=None, seconds=5, **faults):
        emulator = RadarEmulator(stories.bedroom(duration_s=3600), radar, Faults(**faults))
        bench = start_bench(emulator, speed=5)
        source = SourceSettings(port=bench.port)
        if edit:
            (tmp_path / "own.cfg").write_text(profiles.read("isk-20fps").replace(*edit))
            source = SourceSettings(port=bench.port, profile=str(tmp_path / "own.cfg"))
        if spoil:
            with bench.lock:
                spoil(bench)

        pending = [when_measuring] if when_measuring else []

        def report(step, share):
            if step == "Measuring" and pending:
                with bench.lock:
                    pending.pop()(bench)

        findings = diagnosis.diagnose(diagnosis.examine(source, seconds, report), None)
        failed = [(name, findings[name]) for name in diagnosis.failures(findings)]
        return [f"{name}: {verdict.detail} {verdict.remedy}" for name, verdict in failed]

    return examine


def cut(wire):
    return lambda bench: setattr(getattr(bench.radar, wire), "connected", False)


def radar_gets(fault):
    return lambda bench: setattr(bench.emulator.faults, fault, True)


def lose_bytes_at_the_fast_rate(bench):
    """One byte of every seventh frame, which is too little to break a packet's framing."""
    send, frames = bench.radar.data.send, itertools.count()

    def send_by_rate(packets):
        loses = bench.emulator.data_baud != DEFAULT_DATA_BAUD and next(frames) % 7 == 0
        send(packets[:1000] + packets[1001:] if loses else packets)

    bench.radar.data.send = send_by_rate


def run_the_uart_fast(bench):
    module = bench.board.folder / "careradar_device" / "board.py"
    module.write_text(module.read_text().replace("true_baud(baud)", "baud * 103 // 100"))


def spoil_usb(bench):
    bench.to_host.spoil(every_bytes=1000)


def garble_replies(bench):
    bench.radar.replies.garbled = True


def reboot_soon(bench):
    bench.radar.at(bench.emulator.t_s + 12, bench.reboot_board)


def install_other_build(bench):
    (bench.board.folder / "unit.json").write_text('{"build": "0123456789ab"}')


def case(check, words, slow=False, **fault):
    marks = [pytest.mark.slow] if slow else []
    return pytest.param(check, words, fault, id=f"{check}: {words}", marks=marks)


@pytest.mark.parametrize(
    ("check", "words", "fault"),
    [
        case("firmware", "careradar flash", spoil=install_other_build),
        case("command_wiring", "cli_rx", spoil=cut("replies")),
        case("command_wiring", "cli_tx", spoil=cut("commands")),
        case("radar_image", "--model aop", radar="aop"),
        case("radar_image", "not the out-of-box demo", image="tracking"),
        case("configuration", "calibData", image="newer", edit=("calibData 0 0 0", "")),
        case("data_wiring", "data_rx", spoil=cut("data")),
        case("baud_rate", "isk-10fps", spoil=run_the_uart_fast),
        case("byte_loss", "without loss", spoil=lose_bytes_at_the_fast_rate),
        case("usb_link", "short USB cable", when_measuring=spoil_usb, seconds=15),
        case("reset_wire", "nreset", spoil=lambda b: setattr(b.radar, "reset_connected", False)),
        case("steady_radar", "supply", when_measuring=radar_gets("hung")),
        case("frame_margin", "Exception", when_measuring=radar_gets("overrun")),
        case("range_map", "same range map", when_measuring=radar_gets("frozen_map")),
        case("phase_noise", "firmly", phase_noise_rad=0.15),
        case("calibration_steps", "pulse of 60", calibration_step_rad=0.3),
        case("usb_link", "was lost", slow=True, when_measuring=lambda bench: bench.unplug()),
        case("usb_link", "restarted", slow=True, when_measuring=reboot_soon, seconds=30),
        case("byte_loss", "loses packets too", slow=True, spoil=lambda b: b.radar.data.spoil(9000)),
        case("command_wiring", "swapped", slow=True, spoil=garble_replies),
    ],
)
def test_a_fault_gets_its_own_diagnosis(doctor, check, words, fault):
    (failure,) = doctor(**fault)

    assert failure.startswith(f"{check}: ")
    assert words in failure


def test_a_board_without_firmware_is_sent_to_flash(doctor, monkeypatch):
    monkeypatch.setattr(probe, "BOARD_TIMEOUT_S", 1)

    (failure,) = doctor(spoil=lambda bench: (bench.board.folder / "main.py").unlink())

    assert failure.startswith("board: No firmware answers on this port. Run careradar flash.")


@pytest.mark.slow
@pytest.mark.parametrize("quirk", [{"stray_bytes": b"\0\xff"}, {"image": "older"}], ids=str)
def test_what_the_firmware_copes_with_is_no_failure(doctor, quirk):
    assert doctor(**quirk) == []
