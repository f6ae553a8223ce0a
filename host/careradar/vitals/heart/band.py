"""The plain heart band that the published methods start from."""

from functools import lru_cache

import numpy as np
from scipy import signal

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.estimator import HEART_RANGE_BPM

_REMOVED_HARMONICS = 5


@lru_cache(maxsize=8)
def _band_pass(rate_hz: float) -> Floats:
    return signal.butter(2, np.array(HEART_RANGE_BPM) / 60, "band", fs=rate_hz, output="sos")


def heart_band(displacement: Floats, rate_hz: float, breathing_per_min: float | None) -> Floats:
    """The speed in the heart band, less the harmonics of breathing."""
    band = signal.sosfiltfilt(_band_pass(rate_hz), np.gradient(displacement))
    if breathing_per_min is None:
        return band

    angle = np.arange(len(band)) * (2 * np.pi * breathing_per_min / 60 / rate_hz)
    waves = np.exp(1j * np.outer(np.arange(1, _REMOVED_HARMONICS + 2), angle))
    amplitudes = 2 * waves.conj() @ band / len(band)
    # What a harmonic has beyond its neighbours is a pulse lying on it, and stays.
    sizes = np.abs(amplitudes) + dsp.TINY
    expected = np.concatenate([sizes[:2], np.maximum(sizes[1:-2], sizes[3:])])
    removed = amplitudes[:-1] * np.minimum(expected / sizes[:-1], 1)
    return band - (removed @ waves[:-1]).real
