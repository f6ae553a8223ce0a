"""The signals in which a pulse shows best."""

import numpy as np
from scipy import fft

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.combining import ratio_weights
from careradar.vitals.estimator import ChestWindow

_WORKING_RATE_HZ = 20.0
_BURST_S = 1.6
_HEADROOM = 1.5
# Each beat makes the chest wall ring in the first band, and its valves sound in the second.
_VIBRATION_BANDS_HZ = ((3.5, 11.0), (11.0, 45.0))


def heart_band_mm(window: ChestWindow) -> Floats:
    """The channels combined by their quality above the breathing band."""
    channels = window.channels_mm
    if channels.shape[1] == 1:
        return window.displacement_mm
    lag = max(1, round(0.15 * window.rate_hz))
    bends = channels[2 * lag :] - 2 * channels[lag:-lag] + channels[: -2 * lag]
    return channels @ ratio_weights(bends)


def lowered(values: Floats, rate_hz: float) -> tuple[Floats, float]:
    """At a rate that is enough for a heart's harmonics, and that rate."""
    size = max(1, int(rate_hz / _WORKING_RATE_HZ + 0.1))
    return dsp.block_means(values, size), rate_hz / size


def acceleration(displacement: Floats, rate_hz: float) -> tuple[Floats, float]:
    """The acceleration and its sampling rate. Twitches are turned down to the level of the rest."""
    x, rate_hz = lowered(displacement, rate_hz)
    return dsp.limit_bursts(x[2:] - 2 * x[1:-1] + x[:-2], _BURST_S * rate_hz, _HEADROOM), rate_hz


def vibration_envelopes(displacement: Floats, rate_hz: float) -> list[tuple[Floats, float]]:
    """Loudness in each band that the rate can hold. It beats even when no two beats look alike."""
    bends = displacement[2:] - 2 * displacement[1:-1] + displacement[:-2]
    padded = fft.next_fast_len(len(bends))
    spectrum = fft.rfft(bends, padded)
    envelopes = []
    for low_hz, high_hz in _VIBRATION_BANDS_HZ:
        if rate_hz < 4 * low_hz:
            break
        first, last = (int(hertz * padded / rate_hz) for hertz in (low_hz, high_hz))
        band = spectrum[first:last]
        # Back to speed, whose spectrum is nearer to flat up here.
        band = band / np.arange(first, first + len(band))
        loudness, low_rate_hz = lowered(np.abs(fft.ifft(band, padded)[: len(bends)]), rate_hz)
        level = np.log(loudness + 0.5 * dsp.quantile(loudness, 0.5) + dsp.TINY)
        envelopes.append((level - dsp.smooth(level, 3 * low_rate_hz), low_rate_hz))
    return envelopes
