"""A capture as a stream of frames."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from careradar.errors import InputError
from careradar.sources.files import Kind, identify
from careradar.sources.input_file import InputFile, Progress, open_input
from careradar_tools.research.capture import datagrams
from careradar_tools.research.capture.layout import Layout
from careradar_tools.research.capture.losses import decode_frame
from careradar_tools.research.capture.recognition import PREVIEW_FRAMES, Warn, Wiring, recognise
from careradar_tools.research.capture.schedule import Cube, Schedule

_PREVIEW_BYTES = 16 << 20
_OTHER_KINDS = {
    Kind.RECORDING: "a unit's recording",
    Kind.CAPTURE: "a capture of the radar's UART",
    Kind.CFG: "a .cfg file",
    Kind.TABLE: "text",
}


@dataclass(frozen=True)
class RawFrame:
    number: int
    """From 0. Frames that were lost leave gaps."""
    cubes: list[Cube]
    """One a burst."""


def read_capture(
    file: InputFile, schedule: Schedule, wiring: Wiring, warn: Warn
) -> Iterator[RawFrame]:
    """The first frames are checked against the schedule before any is given."""
    chunks = file.chunks()
    if header_bytes := datagrams.header_size(file.head):
        chunks = datagrams.payloads(chunks, header_bytes)

    largest_frame_bytes = 2 * Layout(schedule, lanes=4, q_first=False).frame_words
    wanted = max(largest_frame_bytes, min(PREVIEW_FRAMES * largest_frame_bytes, _PREVIEW_BYTES))
    start = bytearray()
    while len(start) < wanted and (chunk := next(chunks, None)) is not None:
        start += chunk
    preview = bytes(start)
    layout = recognise(preview, schedule, wiring, warn)
    return _frames(itertools.chain([preview], chunks), layout, warn)


def _frames(chunks: Iterable[bytes], layout: Layout, warn: Warn) -> Iterator[RawFrame]:
    size = 2 * layout.frame_words
    pending = bytearray()
    count = lost = 0
    for chunk in chunks:
        pending += chunk
        while len(pending) >= size:
            cubes = decode_frame(np.frombuffer(pending[:size], "<i2"), layout)
            del pending[:size]
            if cubes is None:
                lost += 1
            else:
                yield RawFrame(count, cubes)
            count += 1

    if lost:
        warn(f"{lost} of {count} frames were left out for the zeros that lost packets leave")
    if pending:
        warn(
            f"the file's size does not match --radar-cfg: it holds {count} frames of "
            f"{layout.describe()} and {len(pending):,} bytes more, which were left out. "
            "Either the last frame is truncated, or the configuration is not this capture's"
        )


@contextmanager
def open_capture(
    path: str, schedule: Schedule, wiring: Wiring, warn: Warn, on_progress: Progress | None = None
) -> Iterator[Iterator[RawFrame]]:
    """For commands that read nothing else. Errors and warnings name the file."""
    try:
        with open_input(path, on_progress) as file:
            if (kind := identify(file)) != Kind.UNKNOWN:
                raise InputError(
                    f"this needs a DCA1000 file's raw samples, not {_OTHER_KINDS[kind]}"
                )
            yield read_capture(file, schedule, wiring, lambda message: warn(f"{path}: {message}"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
