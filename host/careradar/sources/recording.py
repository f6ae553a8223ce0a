"""The unit's own recordings: a header, then checked chunks that each stand alone.

docs/recordings.md describes the format. A file that is cut short or damaged loses only the chunks
that were hit.
"""

import json
import os
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any, Self

from careradar.errors import InputError
from careradar.frames import Fault, Frame
from careradar.sources import frame_columns
from careradar.sources.limits import MAX_GAP_S
from careradar.sources.reading import Reading
from careradar_shared import __version__

MAGIC = b"\x89careradar\r\n"
FORMAT_VERSION = 1
SUFFIX = ".crr"

_VERSION = struct.Struct("<H")
_CHUNK_MARK = b"\x89CRC"
_CHUNK_START = struct.Struct("<4s4sII")  # mark, tag, length and CRC-32 of what follows
_HEADER_TAG, _FRAMES_TAG = b"HEAD", b"FRMS"
_MAX_CHUNK_BYTES = 64 << 20
# A power cut costs at most this much of the recording.
CHUNK_S = 5.0
_CHUNK_FRAMES = 500
_FASTEST_COMPRESSION = 1

_BLIND_FRAME_S = 0.25
_DAMAGED = Fault("missing_data", "The recording is damaged here.")
_MALFORMED = (ValueError, KeyError, IndexError, TypeError, OverflowError, zlib.error)


def header_bytes(
    settings: Mapping[str, Any] | None, started_at: datetime | None, origin_s: float = 0.0
) -> bytes:
    """The start of a recording whose frame time `origin_s` was `started_at` on the wall clock."""
    header = {
        "written_by": f"careradar {__version__}",
        "started_at": started_at.astimezone(UTC).isoformat() if started_at else None,
        "origin_s": origin_s,
        "settings": settings,
    }
    return MAGIC + _VERSION.pack(FORMAT_VERSION) + _chunk(_HEADER_TAG, json.dumps(header).encode())


class Chunker:
    """Gathers frames, and now and then hands back a chunk that can follow any header."""

    def __init__(self) -> None:
        self._frames: list[Frame] = []

    def add(self, frame: Frame) -> bytes:
        self._frames.append(frame)
        full = len(self._frames) >= _CHUNK_FRAMES or frame.t_s - self._frames[0].t_s >= CHUNK_S
        return self.flush() if full else b""

    def flush(self) -> bytes:
        frames, self._frames = self._frames, []
        return _chunk(_FRAMES_TAG, frame_columns.encode(frames)) if frames else b""


class RecordingWriter:
    """Writes frames to a file. `settings` is `PipelineSettings.model_dump(mode="json")`."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        settings: Mapping[str, Any] | None = None,
        started_at: datetime | None = None,
    ) -> None:
        self._chunker = Chunker()
        self._file = open(path, "wb")  # noqa: SIM115 - closed by `close`
        self._file.write(header_bytes(settings, started_at))

    def write(self, frame: Frame) -> None:
        if chunk := self._chunker.add(frame):
            self._file.write(chunk)
            self._file.flush()

    def close(self) -> None:
        with self._file:
            self._file.write(self._chunker.flush())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def read(pieces: Iterable[bytes], warn: Callable[[str], None]) -> Reading:
    """A recording's header and frames, from its bytes in pieces of any size."""
    scanner = _ChunkScanner(pieces)
    version = scanner.read_version()
    if version > FORMAT_VERSION:
        raise InputError(
            f"this recording has format {version}, and careradar {__version__} reads up to "
            f"format {FORMAT_VERSION}; upgrade careradar"
        )
    try:
        tag, payload = scanner.next_chunk() or (b"", b"")
        if tag != _HEADER_TAG:
            raise ValueError("no header")
        header = json.loads(_inflate(payload))
        started_at = header["started_at"] and datetime.fromisoformat(header["started_at"])
        decoder = frame_columns.Decoder(float(header["origin_s"]))
        settings = header["settings"] and dict(header["settings"])
    except _MALFORMED:
        raise InputError("the recording's header is cut short or damaged") from None
    frames = _frames(scanner, decoder, warn)
    return Reading(frames=frames, settings=settings, started_at=started_at)


class _ChunkScanner:
    """Finds the chunks whose checksum holds, and counts the bytes between them."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = iter(pieces)
        self._buffer = bytearray()
        self.skipped_bytes = 0

    def read_version(self) -> int:
        size = len(MAGIC) + _VERSION.size
        if not self._fill(size):
            raise InputError("the recording's header is cut short")
        (version,) = _VERSION.unpack_from(self._buffer, len(MAGIC))
        del self._buffer[:size]
        return int(version)

    def next_chunk(self) -> tuple[bytes, bytes] | None:
        while self._fill(_CHUNK_START.size):
            mark, tag, length, checksum = _CHUNK_START.unpack_from(self._buffer)
            end = _CHUNK_START.size + length
            if mark == _CHUNK_MARK and length <= _MAX_CHUNK_BYTES and self._fill(end):
                payload = bytes(self._buffer[_CHUNK_START.size : end])
                if zlib.crc32(payload, zlib.crc32(tag)) == checksum:
                    del self._buffer[:end]
                    return tag, payload
            following = self._buffer.find(_CHUNK_MARK, 1)
            self._skip(following if following > 0 else len(self._buffer) - len(_CHUNK_MARK) + 1)
        self._skip(len(self._buffer))
        return None

    def _fill(self, size: int) -> bool:
        while len(self._buffer) < size and (piece := next(self._pieces, None)) is not None:
            self._buffer += piece
        return len(self._buffer) >= size

    def _skip(self, size: int) -> None:
        del self._buffer[:size]
        self.skipped_bytes += size


def _frames(
    scanner: _ChunkScanner, decoder: frame_columns.Decoder, warn: Callable[[str], None]
) -> Iterator[Frame]:
    last: Frame | None = None
    skipped_bytes = 0
    while chunk := scanner.next_chunk():
        tag, payload = chunk
        if tag != _FRAMES_TAG:
            continue  # Later releases may add chunks that this one can do without.
        last_s = last.t_s if last else 0.0
        try:
            frames = decoder.decode(_inflate(payload))
            step_s = frames[0].t_s - last_s
        except _MALFORMED as error:
            raise InputError(f"the recording is malformed after {last_s:.1f} s ({error})") from None
        if last and not 0 <= step_s <= MAX_GAP_S:
            raise InputError(f"time jumps after {last_s:.1f} s; were two recordings joined?")

        if scanner.skipped_bytes > skipped_bytes:
            skipped_bytes = scanner.skipped_bytes
            warn(f"the recording is damaged from {last_s:.1f} s to {frames[0].t_s:.1f} s")
            for step in range(1, int(min(step_s, MAX_GAP_S) / _BLIND_FRAME_S)):
                yield Frame(last_s + step * _BLIND_FRAME_S, frames[0].sensor, fault=_DAMAGED)
        yield from frames
        last = frames[-1]

    if last is None:
        raise InputError("the recording holds no frames")
    if scanner.skipped_bytes > skipped_bytes:
        warn(f"the recording is cut short; it was read up to {last.t_s:.1f} s")


def _chunk(tag: bytes, content: bytes) -> bytes:
    payload = zlib.compress(content, _FASTEST_COMPRESSION)
    checksum = zlib.crc32(payload, zlib.crc32(tag))
    return _CHUNK_START.pack(_CHUNK_MARK, tag, len(payload), checksum) + payload


def _inflate(payload: bytes) -> bytes:
    inflater = zlib.decompressobj()
    content = inflater.decompress(payload, _MAX_CHUNK_BYTES)
    if not inflater.eof:
        raise ValueError("a chunk is too large")
    return content
