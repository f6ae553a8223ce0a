"""Telling what a file is from its content, and reading its frames."""

import os
import re
from collections.abc import Callable, Iterator
from enum import StrEnum

from careradar.errors import InputError
from careradar.frames import Frame
from careradar.sources import captures, recording
from careradar.sources.input_file import InputFile
from careradar.sources.local_firmware import capture_frames
from careradar.sources.reading import Reading, ReadOptions
from careradar.sources.tables.chests import read_chest
from careradar.sources.tables.points import read_points
from careradar.sources.tables.rows import Table
from careradar.sources.text import detect_encoding, read_text
from careradar_shared.chirp import ChirpProfile, ProfileError

HeaderlessReader = Callable[[InputFile, ReadOptions], Iterator[Frame]]
"""Reads bytes of no known kind, given `--radar-cfg`. Raises InputError if they do not fit."""

UNKNOWN_KIND = (
    "this is not a careradar recording, a capture of a TI data UART or a text table; "
    "a DCA1000 raw file needs --radar-cfg FILE"
)

_CFG_COMMAND = re.compile(
    r"^[ \t]*(profileCfg|chirpCfg|frameCfg|channelCfg|flushCfg|sensorStart|sensorStop)\b",
    re.MULTILINE | re.IGNORECASE,
)
_SAVE_AS_CSV = "save the table as CSV"
_FOREIGN_FILES = {
    b"PK\x03\x04": f"this is a zip archive or a workbook; unpack it, or {_SAVE_AS_CSV}",
    b"\xd0\xcf\x11\xe0": f"this is an Excel workbook; {_SAVE_AS_CSV}",
    b"\x89HDF": f"this is an HDF5 file; {_SAVE_AS_CSV}",
    b"MATLAB ": f"this is a MATLAB file; {_SAVE_AS_CSV}",
    b"\x93NUMPY": f"this is a NumPy array; {_SAVE_AS_CSV}, with a header",
    b"SQLite format 3": "this is a database; a unit's history is read by `report` and `export`",
    b"BZh9": "this is a bzip2 file; unpack it, or use gzip",
    b"\xfd7zXZ": "this is an xz file; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "this is a Zstandard file; unpack it, or use gzip",
    b"\x1f\x8b\x08": "this file was gzipped twice; unpack it once",
}


class Kind(StrEnum):
    RECORDING = "recording"
    CAPTURE = "capture"
    CFG = "cfg"
    TABLE = "table"
    UNKNOWN = "unknown"


def identify(file: InputFile) -> Kind:
    head = file.head
    if not head:
        raise InputError("the file is empty")
    if head.startswith(recording.MAGIC):
        return Kind.RECORDING
    for magic, advice in _FOREIGN_FILES.items():
        if head.startswith(magic):
            raise InputError(advice)
    if captures.MAGIC in head:
        return Kind.CAPTURE
    encoding = detect_encoding(head)
    if encoding is None:
        return Kind.UNKNOWN
    text = head.decode(encoding, errors="replace").replace("\r", "\n")
    if _CFG_COMMAND.search(text):
        return Kind.CFG
    # Raw samples can pass for UTF-16, but a table is nearly all digits and separators.
    return Kind.TABLE if 2 * len(text.encode("ascii", "ignore")) >= len(text) else Kind.UNKNOWN


def read_frames(
    file: InputFile, options: ReadOptions, read_headerless: HeaderlessReader | None = None
) -> Reading:
    match identify(file):
        case Kind.RECORDING:
            return recording.read(file.chunks(), options.warn)
        case Kind.CAPTURE:
            return Reading(frames=capture_frames(file.chunks(), options.profile, fps=options.fps))
        case Kind.TABLE:
            return Reading(frames=read_table(open_table(file, options.warn), options))
        case Kind.CFG:
            raise InputError(
                "this is a radar .cfg file, not a recording; "
                "give it with --radar-cfg, or look at it with `careradar inspect`"
            )
        case Kind.UNKNOWN if read_headerless and options.profile:
            return Reading(frames=read_headerless(file, options))
    raise InputError(UNKNOWN_KIND)


def open_table(file: InputFile, warn: Callable[[str], None]) -> Table:
    return Table(file.lines(detect_encoding(file.head) or "utf-8"), warn)


def read_table(table: Table, options: ReadOptions) -> Iterator[Frame]:
    return read_points(table, options) if table.header.has_points else read_chest(table, options)


def read_profile(path: str | os.PathLike[str]) -> ChirpProfile:
    """A user's `.cfg` file."""
    try:
        return ChirpProfile(read_text(path))
    except ProfileError as error:
        raise InputError(f"{path}: {error}") from None
