"""Frames in which the card's lost packets were filled with zeros."""

import numpy as np
from numpy.typing import NDArray

from careradar_tools.research.capture.datagrams import PAYLOAD_BYTES
from careradar_tools.research.capture.layout import Layout, Words
from careradar_tools.research.capture.schedule import Burst, Cube

# Wherever a lost packet lies, it covers a whole stretch of half its length.
_STRETCH_WORDS = PAYLOAD_BYTES // 4
_MOST_LOST_SHARE = 0.25


def decode_frame(frame: Words, layout: Layout) -> list[Cube] | None:
    """Loops that lost a packet are filled with the mean of the others. None if too many did."""
    cubes = []
    for words, burst in zip(layout.split(frame), layout.schedule.bursts, strict=True):
        cube, lost = layout.decode(words, burst), _lost_loops(words, burst)
        if lost.mean() > _MOST_LOST_SHARE:
            return None
        if lost.any():
            cube[lost] = cube[~lost].mean(axis=0)
        cubes.append(cube)
    return cubes


def _lost_loops(words: Words, burst: Burst) -> NDArray[np.bool_]:
    loop_words = len(words) // burst.loops
    stretches = words[: len(words) - len(words) % _STRETCH_WORDS].reshape(-1, _STRETCH_WORDS)
    lost = np.zeros(burst.loops, bool)
    for index in np.flatnonzero(~stretches.any(axis=1)).tolist():
        first, last = (
            _STRETCH_WORDS * edge // loop_words for edge in (max(index - 1, 0), index + 2)
        )
        lost[first : last + 1] = True
    return lost
