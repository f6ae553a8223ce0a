"""The firmware as files for one board: compiled for its chip and its MicroPython."""

import functools
import hashlib
from collections.abc import Callable
from typing import NamedTuple

from careradar_tools.bench.interpreter import firmware_files
from careradar_tools.bench.mpy import compile_module, viper_names
from careradar_tools.technician.steps import StepError

LOADER = "main.py"

# By their number in `sys.implementation._mpy`, as mpy-cross names them.
_ARCHITECTURES = {2: "x64", 4: "armv6m", 5: "armv7m", 7: "armv7emsp", 11: "rv32imc"}
_PRESENT_FORMAT = "6.3"
_OLDER_FORMATS = ("6.2",)


class Target(NamedTuple):
    architecture: str
    mpy_format: str


def read_target(mpy_word: int) -> Target:
    """From the board's `sys.implementation._mpy`."""
    mpy_format = f"{mpy_word & 0xFF}.{mpy_word >> 8 & 3}"
    if mpy_format not in (_PRESENT_FORMAT, *_OLDER_FORMATS):
        raise StepError(
            f"The board's MicroPython reads .mpy format {mpy_format}, which this careradar cannot "
            "write. Plug it in with BOOTSEL held, and give --uf2 a version from 1.22 to 1.29."
        )
    architecture = _ARCHITECTURES.get(mpy_word >> 10 & 0xF)
    if architecture is None:
        raise StepError("The board cannot run the firmware's machine code: use a Pico or Pico 2.")
    return Target(architecture, mpy_format)


def build_id() -> str:
    """Names this firmware's source, the same on every system and for every chip."""
    digest = hashlib.sha256()
    for name in sorted(firmware_files()):
        digest.update(name.encode() + b"\0" + read_source(name) + b"\0")
    return digest.hexdigest()[:12]


def read_source(name: str) -> bytes:
    return firmware_files()[name].read_bytes().replace(b"\r\n", b"\n")


def compile_firmware(target: Target, on_progress: Callable[[float], None]) -> dict[str, bytes]:
    """What goes into a slot, by its path there."""
    names = [name for name in firmware_files() if name != LOADER]
    files = {}
    for done, name in enumerate(names):
        on_progress(done / len(names))
        if name.endswith(".py"):
            files[name.removesuffix(".py") + ".mpy"] = _compiled(name, target)
        else:
            files[name] = read_source(name)
    return files


@functools.cache
def _compiled(name: str, target: Target) -> bytes:
    source = firmware_files()[name]
    # Bytecode is the same throughout format 6; only machine code needs the older compiler.
    older = (
        target.mpy_format if target.mpy_format in _OLDER_FORMATS and viper_names(source) else None
    )
    try:
        return compile_module(source, target.architecture, name, older)
    except RuntimeError as error:
        raise StepError(str(error)) from None
