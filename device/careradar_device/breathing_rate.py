"""A breathing rate from half a minute of the breathing band. None unless it is regular."""

import math

try:
    from ulab import numpy as np
except ImportError:
    np = None

_SLOWEST_PER_MIN = 5
_FASTEST_PER_MIN = 45

_MIN_BREATHS = 3
_MAX_INTERVAL_RATIO = 2

# The Hann window spreads one rate over this many bins on either side.
_PEAK_HALF_WIDTH = 2
_MIN_PEAK_SHARE = 0.7


def by_counting(samples: list[int], rate_hz: float) -> float | None:
    """From the times at which the signal rises through a band around zero."""
    threshold = sum(abs(sample) for sample in samples) // (2 * len(samples))
    rises = []
    was_low = False
    for index, sample in enumerate(samples):
        if sample < -threshold:
            was_low = True
        elif was_low and sample > threshold:
            was_low = False
            rises.append(index - (sample - threshold) / (sample - samples[index - 1]))
    if len(rises) < _MIN_BREATHS:
        return None

    intervals = [rises[index] - rises[index - 1] for index in range(1, len(rises))]
    unexplained = max(rises[0], len(samples) - rises[-1])
    if max(intervals + [unexplained]) > _MAX_INTERVAL_RATIO * min(intervals):
        return None
    return _if_human(60 * rate_hz * len(intervals) / sum(intervals))


def by_spectrum(samples: list[int], rate_hz: float) -> float | None:
    """From the peak of ulab's FFT, which takes only a power of two samples."""
    count = len(samples)
    signal = np.array(samples)
    window = 1 - np.cos(np.linspace(0, 2 * math.pi, count))
    spectrum = np.fft.fft((signal - np.mean(signal)) * window)
    # A build without complex numbers returns the two parts.
    if not isinstance(spectrum, tuple):
        spectrum = np.real(spectrum), np.imag(spectrum)
    power = (spectrum[0] ** 2 + spectrum[1] ** 2)[: count // 2]

    peak = 1 + int(np.argmax(power[1:-1]))
    near_peak = power[max(0, peak - _PEAK_HALF_WIDTH) : peak + _PEAK_HALF_WIDTH + 1]
    if np.sum(near_peak) <= _MIN_PEAK_SHARE * np.sum(power):
        return None

    below, top, above = (math.sqrt(power[peak + offset]) for offset in (-1, 0, 1))
    between_bins = 2 * (above - below) / (below + 2 * top + above)  # exact for a Hann window
    return _if_human(60 * rate_hz * (peak + between_bins) / count)


def _if_human(per_min: float) -> float | None:
    return per_min if _SLOWEST_PER_MIN <= per_min <= _FASTEST_PER_MIN else None


METHOD, estimate = ("counting", by_counting) if np is None else ("ulab", by_spectrum)
