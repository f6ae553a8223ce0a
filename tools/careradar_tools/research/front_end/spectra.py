"""Range and Doppler FFTs, with the chip's windows. An echo keeps its amplitude in ADC counts."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from careradar_tools.research.capture.schedule import Burst

Spectra = NDArray[np.complex64]

# Rounding to whole counts leaves this much power in each complex sample.
_ROUNDING_POWER = 1 / 6


class Transform:
    def __init__(self, burst: Burst) -> None:
        ramp = burst.subframe.ramp
        self.range_bins = ramp.range_bins
        self.doppler_bins = 1 << (burst.loops - 1).bit_length()
        steps = fft.fftfreq(self.doppler_bins, 1 / self.doppler_bins)
        self.range_m = np.arange(self.range_bins) * ramp.range_step_m
        self.speed_mps = steps * (2 * burst.subframe.max_speed_mps / self.doppler_bins)
        """Of each Doppler bin, in the FFT's order. Positive is receding."""
        self.speed_mps *= len(burst.subframe.tx_masks) / len(burst.tx_masks)
        self.turns_per_loop = steps / self.doppler_bins

        self._range_window = _unit_gain(np.blackman(ramp.samples))
        doppler_window = _unit_gain(np.hanning(burst.loops) if burst.shows_speed else np.ones(1))
        self._windows = doppler_window[:, None, None] * self._range_window
        self.rounding_power = float(_ROUNDING_POWER * (self._windows**2).sum())
        """The least noise that a range-Doppler cell can hold."""

    def ranges(self, samples: Spectra) -> Spectra:
        return fft.fft(samples * self._range_window, self.range_bins, overwrite_x=True)

    def moving(self, samples: Spectra) -> Spectra:
        """(loop, antenna, sample) to (Doppler bin, antenna, range bin), without static clutter."""
        moving = samples - samples.mean(axis=0)
        moving *= self._windows
        return fft.fft2(moving, (self.doppler_bins, self.range_bins), (0, 2), overwrite_x=True)

    def levels_db(self, spectra: Spectra) -> NDArray[np.float32]:
        """(Doppler bin, range bin): the mean of the antennas' logarithms, as the chip takes it."""
        magnitudes = np.maximum(np.abs(spectra), self.rounding_power**0.5)
        return np.log(magnitudes, out=magnitudes).mean(axis=1) * np.float32(20 / np.log(10))


def _unit_gain(window: NDArray[np.floating]) -> NDArray[np.float32]:
    return (window / window.sum()).astype(np.float32)
