"""Users' text files, in whatever encoding their editor or spreadsheet chose."""

import codecs
import os
import re
from collections.abc import Callable

from careradar.errors import InputError

MAX_TEXT_FILE_BYTES = 1 << 20
LEGACY_ENCODING = "cp1252"

# UTF-32's little-endian mark begins with UTF-16's, so it must be tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE_BYTES = 4096
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_END_OF_FILE_PADDING = "\x00\x1a"


def detect_encoding(head: bytes) -> str | None:
    """The encoding of a file that starts with these bytes, or None if it is not text."""
    encoding = _marked_encoding(head) or _unmarked_encoding(head)
    sample = head[:_SAMPLE_BYTES].decode(encoding, errors="replace").rstrip(_END_OF_FILE_PADDING)
    return encoding if sample and not _CONTROL_CHARACTER.search(sample) else None


def decode_text(data: bytes, warn: Callable[[str], None] | None = None) -> str:
    """Text with plain line ends and no byte-order mark. `warn` hears of a guessed code page."""
    if not data.removeprefix(codecs.BOM_UTF8):
        return ""
    encoding = detect_encoding(data)
    if encoding is None:
        raise InputError("this is not a text file")
    if encoding == LEGACY_ENCODING and warn:
        warn("not UTF-8, so read as Windows-1252; save it as UTF-8 if any name looks wrong")
    text = data.decode(encoding, errors="replace").rstrip(_END_OF_FILE_PADDING)
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: str | os.PathLike[str], warn: Callable[[str], None] | None = None) -> str:
    """A small file such as a `.cfg` or `unit.toml`. Errors and warnings name the file."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_TEXT_FILE_BYTES + 1)
        if len(data) > MAX_TEXT_FILE_BYTES:
            raise InputError(f"larger than {MAX_TEXT_FILE_BYTES >> 20} MB, so not a settings file")
        return decode_text(data, (lambda message: warn(f"{path}: {message}")) if warn else None)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _marked_encoding(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def _unmarked_encoding(head: bytes) -> str:
    # Our files are nearly all ASCII, which in UTF-16 makes every other byte zero.
    sample = head[:_SAMPLE_BYTES]
    if sample[1::2].count(0) > len(sample) / 3:
        return "utf-16-le"
    if sample[0::2].count(0) > len(sample) / 3:
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return LEGACY_ENCODING
    return "utf-8"
