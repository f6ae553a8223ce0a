"""The order of a capture's 16-bit words."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from careradar_tools.research.capture.schedule import Burst, Cube, Schedule

Words = NDArray[np.int16]

_FOUR_LANES = 4


@dataclass(frozen=True)
class Layout:
    """Two lanes repeat I0 I1 Q0 Q1, one receiver after another within a chirp.

    Four lanes give every sample as four receivers' I, then their Q, and send zeros for a
    receiver that is off.
    """

    schedule: Schedule
    lanes: int
    q_first: bool

    @property
    def frame_words(self) -> int:
        return sum(self.burst_words(burst) for burst in self.schedule.bursts)

    def describe(self) -> str:
        return f"{2 * self.frame_words:,} bytes ({self.schedule.describe()})"

    def burst_words(self, burst: Burst) -> int:
        receivers = _FOUR_LANES if self.lanes == _FOUR_LANES else burst.receivers
        return 2 * burst.chirps * receivers * burst.shape[-1]

    def split(self, frame: Words) -> list[Words]:
        ends = np.cumsum([self.burst_words(burst) for burst in self.schedule.bursts])
        return np.split(frame, ends[:-1])

    def decode(self, words: Words, burst: Burst) -> Cube:
        # The card leaves the sign of a 12-bit or 14-bit sample unextended.
        if spare_bits := 16 - self.schedule.adc_bits:
            words = (words << spare_bits) >> spare_bits
        cube = np.empty(burst.shape, np.complex64)
        for samples, stored in self._pairs(cube, words):
            samples[...] = stored
        return cube

    def encode(self, cube: Cube, burst: Burst) -> Words:
        limit = 2 ** (self.schedule.adc_bits - 1)
        words = np.zeros(self.burst_words(burst), "<i2")
        for samples, stored in self._pairs(np.ascontiguousarray(cube), words):
            stored[...] = np.rint(samples).clip(-limit, limit - 1)
        return words

    def _pairs(self, cube: Cube, words: Words) -> list[tuple[NDArray[np.float32], Words]]:
        """Matching views of the two arrays, which together cover them."""
        parts = (cube.imag, cube.real) if self.q_first else (cube.real, cube.imag)
        if self.lanes == _FOUR_LANES:
            stored = words.reshape(*cube.shape[:2], cube.shape[-1], 2, _FOUR_LANES)
            return [
                (part[:, :, place], stored[..., half, lane])
                for half, part in enumerate(parts)
                for place, lane in enumerate(self.schedule.receivers)
            ]
        return [
            (part.reshape(-1)[odd::2], words[2 * half + odd :: 4])
            for half, part in enumerate(parts)
            for odd in range(2)
        ]
