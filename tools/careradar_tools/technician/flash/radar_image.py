"""Checks a TI image before the radar's flash is erased for it."""

import zlib
from dataclasses import dataclass
from pathlib import Path

from careradar.errors import InputError
from careradar_tools.technician.flash.files import read_image

_MAGIC = b"MSTR"
_MAX_BYTES = 1024 * 1024
_CRC_BYTES = 4
_BANNER = b" MMW Demo"
_MODELS_BY_CHIP = {b"xWR68xx": "isk", b"xWR64xx": "aop"}
_OTHER_CHIPS = (b"xWR14xx", b"xWR16xx", b"xWR18xx")


@dataclass(frozen=True)
class RadarImage:
    content: bytes
    model: str | None
    """The board that the image's banner names. None if it is not the out-of-box demo."""


def read_radar_image(path: Path, model: str | None) -> RadarImage:
    content = read_image(path, _MAX_BYTES)
    if not content.startswith(_MAGIC):
        raise InputError(f"{path} is not a TI flash image, which would begin with MSTR")
    if zlib.crc32(content[:-_CRC_BYTES]) != int.from_bytes(content[-_CRC_BYTES:], "little"):
        raise InputError(f"{path} is cut short or damaged, since its CRC-32 fails: copy it again")

    for chip in _OTHER_CHIPS:
        if chip + _BANNER in content:
            raise InputError(f"{path} is for the {chip.decode()}, not the IWR6843")
    named = next(
        (name for chip, name in _MODELS_BY_CHIP.items() if chip + _BANNER in content), None
    )
    if model and named and named != model:
        raise InputError(f"{path} is the image for the {named} radar, not the {model}")
    return RadarImage(content, named)
