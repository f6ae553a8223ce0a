"""The firmware gives the same bits under CPython, under MicroPython and as Thumb code."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from careradar_shared import link
from careradar_tools.bench import replay
from careradar_tools.bench.interpreter import firmware_files, stage_firmware
from careradar_tools.bench.mpy import compile_module
from careradar_tools.bench.thumb import ThumbProcessor

MODULES = [name for name in firmware_files() if name.endswith(".py")]


def measurements(wire):
    return [body for kind, body in link.Decoder(65536).feed(wire) if kind == link.MEASUREMENT]


def two_sleepers(maps):
    room = maps(12)
    room.add(12, 400, room.breathing_mm(14, 5))
    room.add(12, 2500)
    room.add(30, 60, room.breathing_mm(22, 1.5))
    room.add(50, 900)
    room.points = np.random.default_rng(2).normal(0, 3, (len(room.t_s), 20, 4)).astype("<f4")
    return room


def full_scale(maps):
    """Every value at the end of its range, and points of any bit pattern."""
    room = maps(12, noise=300)
    random = np.random.default_rng(3)
    room.add(12, 32000, room.breathing_mm(40, 12))
    room.values[:, 40] = 1e6 * random.choice([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j], (240, 8))
    room.points = np.frombuffer(random.bytes(240 * 20 * 16), "<f4").reshape(240, 20, 4)
    return room


@pytest.fixture(scope="module", params=[two_sleepers, full_scale])
def case(request, maps, link_bytes):
    room = request.param(maps)
    assert len(room.frames()[-1].gates) == 2
    packets = room.packets()
    # Lost bytes make the parser resynchronise and move its buffer.
    packets = packets[:200_000] + packets[200_013:]
    expected = measurements(link_bytes(packets))
    assert len(expected) >= len(room.t_s) - 1
    return packets, expected


def test_thumb_code_agrees_with_cpython(case, link_bytes):
    packets, expected = case
    processor = ThumbProcessor()

    with processor.in_place_of_python():
        wire = link_bytes(packets)

    assert measurements(wire) == expected
    assert set(processor.calls) == {kernel.__name__ for kernel in processor.entries}


def run_on_micropython(micropython, folder, packets):
    (folder / "replay.py").write_text(Path(replay.__file__).read_text())
    (folder / "radar.bin").write_bytes(packets)
    command = [micropython, "replay.py", "isk-20fps", "radar.bin", "link.bin"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_micropython_agrees_with_cpython_with_its_heap_locked(case, micropython, tmp_path):
    packets, expected = case
    stage_firmware(tmp_path)

    result = run_on_micropython(micropython, tmp_path, packets)

    assert result.returncode == 0, result.stdout + result.stderr
    assert measurements((tmp_path / "link.bin").read_bytes()) == expected


def test_the_heap_lock_catches_an_allocation_in_the_per_frame_path(maps, micropython, tmp_path):
    stage_firmware(tmp_path)
    chest = tmp_path / "careradar_device" / "chest.py"
    chest.write_text(chest.read_text().replace("self._keep_history()", "self.spare = [channels]"))

    result = run_on_micropython(micropython, tmp_path, two_sleepers(maps).packets())

    assert "MemoryError" in result.stdout + result.stderr


@pytest.mark.parametrize("architecture", ["armv6m", "armv7emsp"], ids=["RP2040", "RP2350"])
def test_every_module_compiles_for_the_chip(architecture):
    files = firmware_files()
    headers = {compile_module(files[name], architecture)[:2] for name in MODULES}

    assert {"main.py", "careradar_device/board.py", "careradar_shared/link.py"} <= set(MODULES)
    assert headers == {b"M\x06"}
