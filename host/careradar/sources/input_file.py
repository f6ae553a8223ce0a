"""A user's file as a stream of bytes: gzipped or not, on disk or from a pipe."""

import codecs
import gzip
import io
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from careradar.errors import InputError
from careradar.sources.limits import MAX_FILE_BYTES, MAX_LINE_CHARACTERS

Progress = Callable[[float], None]
"""Hears what share of a file has been read."""

_GZIP_MAGIC = b"\x1f\x8b\x08"
_CHUNK_BYTES = 1 << 16
_HEAD_BYTES = 1 << 18
_TOO_LARGE = f"larger than the limit of {MAX_FILE_BYTES >> 30} GB; split it"


class InputFile:
    """Read once, from the start. `head` shows the first bytes without using them up."""

    def __init__(self, file: io.BufferedReader, on_progress: Progress | None = None) -> None:
        self._file = file
        self._on_progress = on_progress
        self._size = os.fstat(file.fileno()).st_size
        if self._size > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
        gzipped = file.peek(len(_GZIP_MAGIC)).startswith(_GZIP_MAGIC)
        self._stream = gzip.GzipFile(fileobj=file) if gzipped else file

        self.head = b""
        while len(self.head) < _HEAD_BYTES and (chunk := self._read()):
            self.head += chunk

    def chunks(self) -> Iterator[bytes]:
        yield self.head
        total = len(self.head)
        while chunk := self._read():
            total += len(chunk)
            if total > MAX_FILE_BYTES:
                raise InputError(_TOO_LARGE)
            if self._on_progress and self._size and self._file.seekable():
                self._on_progress(self._file.tell() / self._size)
            yield chunk

    def lines(self, encoding: str) -> Iterator[str]:
        """Lines without their ends. The last is what follows the final line end, often nothing."""
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(encoding)(errors="replace"), translate=True
        )
        rest = ""
        for chunk in self.chunks():
            *lines, rest = (rest + decoder.decode(chunk)).split("\n")
            yield from lines
            if len(rest) > MAX_LINE_CHARACTERS:
                raise InputError(f"a line is over the limit of {MAX_LINE_CHARACTERS} characters")
        yield from (rest + decoder.decode(b"", final=True)).rstrip("\x00\x1a").split("\n")

    def _read(self) -> bytes:
        try:
            return self._stream.read1(_CHUNK_BYTES)
        except EOFError:
            raise InputError("the gzip data is cut short; copy the file again") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"the gzip data is damaged ({error})") from None
        except OSError as error:
            raise InputError(error.strerror or str(error)) from None


@contextmanager
def open_input(
    path: str | os.PathLike[str], on_progress: Progress | None = None
) -> Iterator[InputFile]:
    """A path of `-` is standard input."""
    if os.path.isdir(path):
        raise InputError("this is a folder; name the files in it")
    try:
        source = sys.stdin.fileno() if path == "-" else path
        # Only errors of opening are the user's, so the `with` comes later.
        file = open(source, "rb", closefd=path != "-")  # noqa: SIM115
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None
    with file:
        yield InputFile(file, on_progress)
