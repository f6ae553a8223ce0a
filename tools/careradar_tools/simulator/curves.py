"""Smooth functions of time, from which movement and physiology are made."""

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]

_TONES = 8


def smoothstep(share: Doubles) -> Doubles:
    """From 0 to 1 as `share` goes from 0 to 1, at rest at both ends."""
    share = np.clip(share, 0, 1)
    return share * share * (3 - 2 * share)


def plateau(t_s: Doubles, start_s: float, end_s: float, ramp_s: float) -> Doubles:
    """0 outside the span, and 1 inside it but for a ramp at each end."""
    return smoothstep((t_s - start_s) / ramp_s) * smoothstep((end_s - t_s) / ramp_s)


class Wander:
    """Band-limited noise of unit RMS, which can be read at any time and in any order."""

    def __init__(self, random: np.random.Generator, low_hz: float, high_hz: float) -> None:
        spacing = (np.arange(_TONES) + random.random(_TONES)) / _TONES
        self._rad_per_s = 2 * np.pi * low_hz * (high_hz / low_hz) ** spacing
        self._phases = random.uniform(0, 2 * np.pi, _TONES)
        self._amplitude = np.sqrt(2 / _TONES)

    def __call__(self, t_s: Doubles) -> Doubles:
        return self._amplitude * np.cos(self._angles(t_s)).sum(axis=-1)

    def integral(self, t_s: Doubles) -> Doubles:
        return self._amplitude * (np.sin(self._angles(t_s)) / self._rad_per_s).sum(axis=-1)

    def _angles(self, t_s: Doubles) -> Doubles:
        return np.multiply.outer(t_s, self._rad_per_s) + self._phases
