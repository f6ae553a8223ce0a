"""Runs the viper kernels as the RP2040 would: their armv6m machine code, in unicorn."""

import contextlib
import functools
import importlib
import struct
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import unicorn
from unicorn import arm_const

from careradar_tools.bench.interpreter import firmware_files
from careradar_tools.bench.mpy import viper_code, viper_names

Kernel = Callable[..., int]

_MEMORY_BYTES = 0x100000
_RETURN, _PASS_THROUGH, _FUNCTION, _CONTEXT, _OBJECTS, _HELPERS, _ARGUMENTS = range(
    0x400, 0x2000, 0x400
)
_CODE, _STACK_TOP, _BUFFERS = 0x2000, 0x20000, 0x20000
_NOWHERE = 0x10000001
_BX_LR = b"\x70\x47"
# Arguments go in raw and the result comes out raw, so these two conversions have nothing to do.
_CONVERSION_HELPERS = (3, 4)


@functools.cache
def _compiled_kernels() -> dict[Kernel, bytes]:
    kernels = {}
    for name, path in firmware_files().items():
        if path.suffix == ".py" and viper_names(path):
            module = importlib.import_module(name.removesuffix(".py").replace("/", "."))
            for function, code in viper_code(Path(path), "armv6m").items():
                kernels[getattr(module, function)] = code
    return kernels


class ThumbProcessor:
    """A Cortex-M0 with every kernel loaded. A kernel that calls into MicroPython faults."""

    def __init__(self, count_instructions: bool = False) -> None:
        self.instructions: Counter[str] = Counter()
        self.calls: Counter[str] = Counter()
        self._running = ""
        self._block_instructions: dict[tuple[int, int], int] = {}

        self._cpu: Any = unicorn.Uc(
            unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS
        )
        self._cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M0)
        self._cpu.mem_map(0, _MEMORY_BYTES)
        self._lay_out_runtime()
        if count_instructions:
            self._cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._count_block)

        self.entries: dict[Kernel, int] = {}
        self.code_bytes = 0
        for kernel, code in _compiled_kernels().items():
            self.entries[kernel] = _CODE + self.code_bytes
            self._cpu.mem_write(self.entries[kernel], code)
            self.code_bytes += _word_aligned(len(code))

    def call(self, kernel: Kernel, *arguments: Any) -> int:
        """Like `kernel(*arguments)`: buffers are copied in, and back out."""
        cpu = self._cpu
        placed: dict[int, tuple[int, memoryview]] = {}
        words, free = [], _BUFFERS
        for argument in arguments:
            if not isinstance(argument, int) and id(argument) not in placed:
                view = memoryview(argument).cast("B")
                placed[id(argument)] = free, view
                cpu.mem_write(free, bytes(view))
                free += _word_aligned(len(view))
            words.append(argument if isinstance(argument, int) else placed[id(argument)][0])

        cpu.mem_write(_ARGUMENTS, struct.pack(f"<{len(words)}i", *words))
        for register, value in (
            (arm_const.UC_ARM_REG_R0, _FUNCTION),
            (arm_const.UC_ARM_REG_R1, len(words)),
            (arm_const.UC_ARM_REG_R2, 0),
            (arm_const.UC_ARM_REG_R3, _ARGUMENTS),
            (arm_const.UC_ARM_REG_SP, _STACK_TOP),
            (arm_const.UC_ARM_REG_LR, _RETURN | 1),
        ):
            cpu.reg_write(register, value)
        self._running = kernel.__name__
        self.calls[self._running] += 1
        cpu.emu_start(self.entries[kernel] | 1, _RETURN)

        for address, view in placed.values():
            view[:] = cpu.mem_read(address, len(view))
        return int((cpu.reg_read(arm_const.UC_ARM_REG_R0) ^ 1 << 31) - (1 << 31))

    @contextlib.contextmanager
    def in_place_of_python(self) -> Iterator[None]:
        """Make the firmware's modules call this processor wherever they call a kernel."""
        with contextlib.ExitStack() as patches:
            for name, module in list(sys.modules.items()):
                if not name.startswith(("careradar_device", "careradar_shared")):
                    continue
                for attribute, value in list(vars(module).items()):
                    if callable(value) and value in self.entries:
                        stand_in = functools.partial(self.call, value)
                        patches.enter_context(mock.patch.object(module, attribute, stand_in))
            yield

    def _lay_out_runtime(self) -> None:
        """How viper code finds its helpers. The layout is internal, so mpy-cross is pinned."""
        helpers = [_PASS_THROUGH | 1 if n in _CONVERSION_HELPERS else _NOWHERE for n in range(128)]
        self._cpu.mem_write(_PASS_THROUGH, _BX_LR)
        self._cpu.mem_write(_FUNCTION, struct.pack("<2I", 0, _CONTEXT))
        self._cpu.mem_write(_CONTEXT, struct.pack("<4I", 0, 0, 0, _OBJECTS))
        self._cpu.mem_write(_OBJECTS, struct.pack("<128I", *[_HELPERS] * 128))
        self._cpu.mem_write(_HELPERS, struct.pack("<128I", *helpers))

    def _count_block(self, cpu: Any, address: int, size: int, _data: object) -> None:
        if (address, size) not in self._block_instructions:
            code, at, count = cpu.mem_read(address, size), 0, 0
            while at < size:
                at += 4 if code[at + 1] >= 0xE8 else 2
                count += 1
            self._block_instructions[address, size] = count
        self.instructions[self._running] += self._block_instructions[address, size]


def _word_aligned(size: int) -> int:
    return (size + 3) & ~3
