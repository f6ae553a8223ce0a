"""What a frame with 100 points and two people costs the companion board."""

import io
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from benchmarks.figure import Figure
from benchmarks.rooms import PROFILE, two_sleepers
from careradar.sources.captures import MAGIC
from careradar_tools.bench import replay
from careradar_tools.bench.interpreter import find_micropython, firmware_files
from careradar_tools.bench.mpy import compile_module
from careradar_tools.bench.thumb import ThumbProcessor
from careradar_tools.simulator import simulated_packets

_POINTS = 100
_FRAME_RATE_HZ = 20
_WARM_UP_FRAMES = 20 * _FRAME_RATE_HZ
_MEASURED_FRAMES = 5 * _FRAME_RATE_HZ

# Assumptions, until `careradar doctor` reads the load of a real board.
_CLOCK_HZ = 125e6
_CYCLES_PER_INSTRUCTION = 1.6
_CYCLES_PER_BYTECODE = 150
_CYCLES_PER_KERNEL_CALL = 600
_CYCLES_PER_UART_BYTE = 60

_HEAP_BYTES = 128 * 1024


def run() -> Iterator[Figure]:
    frames = _busy_frames(60)
    yield from _processor_load(frames)
    yield from _heap(frames)


def _busy_frames(duration_s: float) -> list[bytes]:
    """Two sleepers' maps, each after a packet of 100 points in place of the simulator's few."""
    random = np.random.default_rng(1)
    frames = []
    for packets in simulated_packets(two_sleepers(duration_s), PROFILE):
        points = random.normal(0, 2, 4 * _POINTS).astype("<f4").tobytes()
        side_info = random.integers(100, 400, 2 * _POINTS).astype("<i2").tobytes()
        tlvs = [(1, points), (7, side_info), (6, bytes(24))]
        body = b"".join(struct.pack("<II", kind, len(data)) + data for kind, data in tlvs)
        body += bytes(-(40 + len(body)) % 32)

        header = bytearray(packets[:40])
        struct.pack_into("<I", header, 12, len(header) + len(body))
        struct.pack_into("<II", header, 28, _POINTS, len(tlvs))
        frames.append(bytes(header) + body + packets[packets.index(MAGIC, 1) :])
    return frames


def _processor_load(frames: list[bytes]) -> Iterator[Figure]:
    board = replay.Replay(PROFILE, io.BytesIO())
    board.play(io.BytesIO(b"".join(frames[:_WARM_UP_FRAMES])))
    range_map = board.firmware.sensing.range_map
    if range_map is None or len(range_map.chests) != 2:
        raise RuntimeError("the benchmark's room must hold two gates")

    measured = b"".join(frames[_WARM_UP_FRAMES:][:_MEASURED_FRAMES])
    processor, bytecodes = ThumbProcessor(count_instructions=True), _BytecodeCounter()
    with processor.in_place_of_python():
        sys.settrace(bytecodes)
        board.play(io.BytesIO(measured))
        sys.settrace(None)

    instructions = processor.instructions.total() / _MEASURED_FRAMES
    cycles = (
        _CYCLES_PER_INSTRUCTION * processor.instructions.total()
        + _CYCLES_PER_KERNEL_CALL * processor.calls.total()
        + _CYCLES_PER_BYTECODE * bytecodes.count
        + _CYCLES_PER_UART_BYTE * len(measured)
    )
    load_percent = 100 * cycles / _MEASURED_FRAMES * _FRAME_RATE_HZ / _CLOCK_HZ
    yield Figure("board: Thumb instructions in kernels", instructions, "a frame", at_most=250_000)
    yield Figure("board: bytecodes (CPython's)", bytecodes.count / _MEASURED_FRAMES, "a frame")
    yield Figure("board: estimated load of a 125 MHz RP2040", load_percent, "%", at_most=50)


class _BytecodeCounter:
    """A trace function that counts the operations of the firmware's own modules."""

    def __init__(self) -> None:
        self.count = 0

    def __call__(self, frame: FrameType, event: str, _argument: object) -> Any:
        if not frame.f_globals["__name__"].startswith(("careradar_device", "careradar_shared")):
            return None
        frame.f_trace_opcodes = True
        self.count += event == "opcode"
        return self


def _heap(frames: list[bytes]) -> Iterator[Figure]:
    found = find_micropython()
    if found is None:
        raise RuntimeError("there is no MicroPython with viper on this machine")

    with tempfile.TemporaryDirectory() as folder:
        for name, source in (firmware_files() | {"replay.py": Path(replay.__file__)}).items():
            target = Path(folder, name)
            target.parent.mkdir(parents=True, exist_ok=True)
            if source.suffix == ".py":
                target.with_suffix(".mpy").write_bytes(compile_module(source, "x64"))
            else:
                target.write_bytes(source.read_bytes())
        Path(folder, "radar.bin").write_bytes(b"".join(frames))

        heap = f"heapsize={_HEAP_BYTES}"
        arguments = ["-m", "replay", PROFILE, "radar.bin", "link.bin", "60"]
        output = subprocess.check_output([found[0], "-X", heap, *arguments], cwd=folder, text=True)

    used_kb = [int(line) / 1024 for line in output.split()]
    yield Figure("board: heap in use, running in 128 kB", max(used_kb), "kB", at_most=128)
    yield Figure("board: heap growth over an hour", used_kb[-1] - used_kb[0], "kB", at_most=0.5)
