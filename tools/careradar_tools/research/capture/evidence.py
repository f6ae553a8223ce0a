"""What a capture's first frames say about how it was made. The file has no header to ask."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from careradar_tools.research.capture.schedule import Cube

Stream = NDArray[np.complex64]
"""One chirp's samples after another's."""

# Rounding to whole counts adds about this much power, even to samples without noise.
_ROUNDING_POWER = 0.5
_ECHO_RATIO = 4

_PREDICTOR_TAPS = 8
_STREAM_SAMPLES = 1 << 14
_SHORTEST_CHIRP, _LONGEST_CHIRP = 16, 1024
_LEAST_SEAMS = 8
_SEAM_RATIO = 6.0
_SMOOTH_RATIO = 3.0

_LEAST_LOOPS = 10
_JUMP_RATIO = 12.0


def range_power(stream: Stream, samples: int) -> NDArray[np.float64]:
    """Of each beat frequency, in chirps of this length. The median shrugs off interference."""
    chirps = stream[: len(stream) - len(stream) % samples].reshape(-1, samples)
    return np.median(np.abs(_spectra(chirps)) ** 2, axis=0) + _ROUNDING_POWER


def flatness_db(power: NDArray[np.float64]) -> float:
    """0 for noise, and lower the better echoes stand out. Words read out of order smear them."""
    return float(10 * (np.log10(power).mean() - np.log10(power.mean())))


def centre_of_echoes(power: NDArray[np.float64]) -> float | None:
    """Where the echoes lie, as a share of the furthest range. None if there are none.

    Exchanging I and Q mirrors it. The bins around zero hold offsets that look alike either way.
    """
    echoes = np.maximum(power - _ECHO_RATIO * np.median(power), 0)[3:-2]
    if not echoes.any():
        return None
    return float(np.average(np.arange(3, len(power) - 2), weights=echoes) / len(power))


def samples_per_chirp(stream: Stream, expected: int) -> int:
    """The spacing of the places where the samples stop following from those before them.

    `expected` stands unless the stream shows otherwise. An echo can run on smoothly from one
    chirp into the next by chance, so a multiple of `expected` is less sure than another length.
    """
    stream = stream[:_STREAM_SAMPLES]
    lengths = np.arange(_SHORTEST_CHIRP, min(_LONGEST_CHIRP, len(stream) // _LEAST_SEAMS) + 1)
    if not len(lengths):
        return expected
    surprise = _surprise(stream)
    # The lower quartile is high only if nearly every multiple of the length is a seam.
    seams = (np.sort(surprise[length::length]) for length in lengths)
    scores = np.array([values[len(values) // 4] for values in seams])
    found = lengths[scores > max(_SEAM_RATIO, scores.max() / 20)]
    if not len(found):
        return expected
    length = int(found[0])
    if length % expected == 0:
        starts = np.arange(expected, len(surprise), expected)
        others = surprise[starts[starts % length != 0]]
        if not len(others) or np.quantile(others, 0.75) > _SMOOTH_RATIO:
            return expected
    return length


def breaks_midway(cube: Cube) -> bool:
    """Whether the echoes jump between two loops, as they do from one frame to the next.

    Interference shows at every range, so it does not count, and nor does an unsettled first loop.
    """
    if len(cube) < _LEAST_LOOPS:
        return False
    spectra = _spectra(cube[1:]).reshape(len(cube) - 1, -1, cube.shape[-1])
    power = np.median((np.abs(spectra) ** 2).mean(axis=1), axis=0) + _ROUNDING_POWER
    echoes = power > _ECHO_RATIO * np.quantile(power, 0.25)
    if not echoes.any():
        return False

    # Differences remove what stands still, and a turn for each range what moves steadily.
    steps = np.diff(spectra, axis=0)
    before, after = steps[:-1], steps[1:]
    products = (after * before.conj()).sum(axis=1)
    turns = (products / np.maximum(np.abs(products), _ROUNDING_POWER)).sum(axis=0)
    left = np.abs(after - before * np.exp(1j * np.angle(turns))) ** 2 + _ROUNDING_POWER
    at_echoes, elsewhere = (left[..., where].mean(axis=(1, 2)) for where in (echoes, ~echoes))
    interference = np.maximum(maximum_filter1d(elsewhere, 3) / np.median(elsewhere), 1)
    return bool((at_echoes / interference).max() > _JUMP_RATIO * np.median(at_echoes))


def _spectra(chirps: NDArray[np.complex64]) -> NDArray[np.complex128]:
    """Scaled so that noise keeps its power."""
    window = np.blackman(chirps.shape[-1])
    return np.fft.fft(chirps * (window / np.linalg.norm(window)))


def _surprise(stream: Stream) -> NDArray[np.float64]:
    """How badly a short filter predicts each sample, against the median. Tones it predicts well."""
    windows = sliding_window_view(stream.astype(complex), _PREDICTOR_TAPS + 1)
    past, present = windows[:, :-1], windows[:, -1]
    kept = np.ones(len(present), bool)
    # The second fit leaves out the seams, which would otherwise blunt the filter.
    for _ in range(2):
        taps = np.linalg.lstsq(past[kept], present[kept])[0]
        errors = np.abs(present - past @ taps) ** 2 + _ROUNDING_POWER
        kept = errors <= np.quantile(errors, 0.8)
    return np.pad(errors, (_PREDICTOR_TAPS, 0)) / np.median(errors)
