"""Flashing the radar, against an emulation of its ROM bootloader."""

import io
import itertools
import random
import zlib

import pytest

from careradar.sources import serial_ports
from careradar_tools.bench.rom_bootloader import EmulatedRom
from careradar_tools.technician.flash import radar_rom

OLD = b"the image that it had"
CP2105 = (0x10C4, 0xEA70)


def image(banner=b"xWR68xx MMW Demo %02d.%02d"):
    body = b"MSTR" + random.Random(1).randbytes(1000) + banner
    return body + zlib.crc32(body).to_bytes(4, "little")


@pytest.fixture
def flash(run, usb, monkeypatch, tmp_path):
    usb.plug("radar-0", ids=CP2105)
    usb.plug("radar-1", ids=CP2105)

    def flash_radar(rom, *options, content=None, typed=""):
        monkeypatch.setattr(serial_ports, "open_port", lambda port, _: {"radar-0": rom}[port])
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        (tmp_path / "demo.bin").write_bytes(content or image())
        return run("flash", "--radar-image", "demo.bin", *options)

    return flash_radar


def test_the_image_arrives_in_the_documented_packets(flash):
    rom = EmulatedRom(OLD)

    assert flash(rom, typed="y\n").status == 0
    assert rom.image == image()
    ping, erase = "aa 0003 20 20", "aa 000f 2a 28 00000002 00000000 00000000"
    open_file, status = "aa 0013 35 21 0000040a 00000002 00000004 00000000", "aa 0003 23 23 cc"
    assert rom.sent.startswith(bytes.fromhex(ping + erase + open_file + status + "aa 00f3"))
    assert rom.sent.endswith(bytes.fromhex("aa 0007 26 22 00000004" + status))


@pytest.mark.parametrize("typed", ["n\n", "\n", ""])
def test_nothing_is_erased_without_a_yes(flash, typed):
    rom = EmulatedRom(OLD)

    assert flash(rom, typed=typed).status != 0
    assert (rom.image, rom.sent) == (OLD, b"")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x7fELF" + bytes(100), "MSTR"),
        (image()[:-240], "CRC-32"),
        (image(b"xWR64xx MMW Demo"), "for the aop radar, not the isk"),
        (image(b"xWR18xx MMW Demo"), "not the IWR6843"),
        (b"MSTR" + bytes(1 << 20), "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_image_is_refused_first(flash, content, cause):
    rom = EmulatedRom(OLD)

    result = flash(rom, "--yes", "--model", "isk", content=content)

    assert (result.status, cause in result.err, rom.sent) == (2, True, b"")


def test_a_radar_that_is_not_in_flashing_mode_keeps_its_image(flash, monkeypatch):
    monkeypatch.setattr(radar_rom, "CONNECT_TIMEOUT_S", 0.05)
    rom = EmulatedRom(OLD, flashing_mode=False)

    result = flash(rom, "--yes")

    assert (result.status, "flashing mode" in result.err, rom.image) == (1, True, OLD)
    assert not rom.break_condition


def test_spoilt_packets_and_a_busy_flash_are_ridden_out(flash):
    rom, writes = EmulatedRom(OLD), itertools.count()
    rom.busy_polls = 3
    rom.spoil = lambda data: data[:-1] + b"?" if len(data) > 100 and next(writes) % 2 else data

    assert flash(rom, "--yes").status == 0
    assert rom.image == image()
    assert next(writes) > 6


@pytest.mark.parametrize("opcode", [0x21, 0x24, 0x22])
def test_a_failure_in_the_radar_is_reported(flash, opcode):
    rom = EmulatedRom(OLD)
    rom.failing_opcode = opcode

    result = flash(rom, "--yes")

    assert (result.status, f"command 0x{opcode:02X} with status" in result.err) == (1, True)


@pytest.mark.parametrize("cut_at", range(0, 23, 2))
def test_a_cable_pulled_at_any_packet_is_put_right_by_repeating(flash, cut_at):
    rom, writes = EmulatedRom(OLD), itertools.count()

    def line(data):
        if next(writes) == cut_at:
            raise OSError("device disconnected")
        return data

    rom.spoil = line
    assert flash(rom, "--yes").status == 1
    assert flash(rom, "--yes").status == 0
    assert rom.image == image()
