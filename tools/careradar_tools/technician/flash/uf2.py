"""Putting MicroPython on a blank board, which shows itself as a USB drive."""

import contextlib
import os
import re
import string
import struct
import sys
from dataclasses import dataclass
from pathlib import Path

from careradar.errors import InputError
from careradar_tools.technician.flash.files import read_image

_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_MAX_BYTES = 32 * 1024 * 1024
_CHIPS_BY_FAMILY = {0xE48BFF56: "RP2040", 0xE48BFF59: "RP2350", 0xE48BFF5A: "RP2350"}
_CHIPS_BY_BOARD_ID = {"RPI-RP2": "RP2040", "RP2350": "RP2350"}
_INFO_FILE = "INFO_UF2.TXT"


@dataclass(frozen=True)
class Uf2:
    path: Path
    content: bytes
    chip: str


def read_uf2(path: Path) -> Uf2:
    content = read_image(path, _MAX_BYTES)
    if content[:8] != struct.pack("<2I", *_MAGIC[:2]):
        raise InputError(f"{path} is not a UF2 file: download it again from micropython.org")

    whole = content[: len(content) - len(content) % _BLOCK.size]
    chips, numbers, totals, payload = set(), set(), set(), bytearray()
    for first, second, _, _, size, number, total, family, data, last in _BLOCK.iter_unpack(whole):
        if (first, second, last) == _MAGIC and family in _CHIPS_BY_FAMILY:
            chips.add(_CHIPS_BY_FAMILY[family])
            numbers.add(number)
            totals.add(total)
            payload += data[:size]
    if len(chips) != 1:
        raise InputError(f"{path} is not for an RP2040 or an RP2350")
    if totals != {len(numbers)}:
        raise InputError(f"{path} is cut short or damaged: download it again")
    if b"MicroPython" not in payload:
        raise InputError(f"{path} holds another program than MicroPython")
    return Uf2(path, content, chips.pop())


def chip_of(drive: Path) -> str | None:
    """The chip whose bootloader this drive is, if it is one."""
    try:
        info = (drive / _INFO_FILE).read_text(encoding="ascii", errors="replace")
    except OSError:
        return None
    board_id = re.search(r"Board-ID: *(\S+)", info)
    return _CHIPS_BY_BOARD_ID.get(board_id[1]) if board_id else None


def find_drives(given: Path | None = None) -> list[Path]:
    return [drive for drive in ([given] if given else _mounted()) if chip_of(drive)]


def install(uf2: Uf2, drive: Path) -> None:
    chip = chip_of(drive)
    if chip != uf2.chip:
        raise InputError(f"{uf2.path} is for an {uf2.chip}, but the board at {drive} is an {chip}")
    try:
        file = (drive / "firmware.uf2").open("wb")
    except OSError as error:
        raise InputError(f"{drive} cannot be written: {error.strerror}") from None
    # The board restarts with the last block, which the system may report as a failure.
    with contextlib.suppress(OSError), file:
        file.write(uf2.content)
        file.flush()
        os.fsync(file.fileno())


def _mounted() -> list[Path]:
    if sys.platform == "win32":
        return [Path(f"{letter}:\\") for letter in string.ascii_uppercase[3:]]
    if sys.platform == "darwin":
        return sorted(Path("/Volumes").iterdir())
    mounts = (line.split() for line in Path("/proc/mounts").read_text("utf-8").splitlines())
    return [Path(words[1].replace(r"\040", " ")) for words in mounts if words[2] == "vfat"]
