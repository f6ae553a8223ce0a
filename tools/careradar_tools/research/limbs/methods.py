"""Three ways from a person's range bins to the speeds of their parts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from careradar_tools.research.limbs.focus import Focus, hann_windowed
from careradar_tools.research.limbs.state_space import Complexes, fit

_PASSES = 3
_PASS_SPAN_DB = 20.0
_MOST_STACKED_ROWS = 100
_STRIP_M = 0.4
_LEAST_STRIP_BINS = 4


class Poles(NamedTuple):
    """Both arrays are (block, pole)."""

    factors: Complexes
    """From one sample to the next; NaN where there is no pole."""
    powers: NDArray[np.floating]


def short_time(focus: Focus) -> Poles:
    """The bins summed into one sequence. Cheap, but limbs of like speed merge."""
    count = focus.bins.shape[2]
    # Alternate signs take the sum at the middle of the sweep, where echoes do not cancel.
    signs = (-1.0) ** np.arange(count, dtype=np.float32)[:, None] / np.float32(count**0.5)
    found = fit((focus.bins * signs).sum(axis=2, keepdims=True), focus.noise_power)
    return Poles(found.poles, found.powers)


def block(focus: Focus) -> Poles:
    """1-D block processing: the enhanced matrix of frequency rows, in passes over the residual."""
    residual = fft.ifft(focus.bins, axis=2, norm="ortho")
    _, _, rows, samples = residual.shape
    depth = min(rows // 2 + 1, max(2, _MOST_STACKED_ROWS // (samples // 2 + 1)))
    passes = []
    for _ in range(_PASSES):
        found = fit(residual, focus.noise_power, depth, _PASS_SPAN_DB)
        passes.append(Poles(found.poles, found.powers))
        residual = found.residual
    return _overlaid(passes)


def combined(focus: Focus) -> Poles:
    """Range bins side by side, in overlapping strips so that empty ones add no noise to a foot."""
    bins = hann_windowed(focus.bins)
    count = bins.shape[2]
    width = min(max(round(_STRIP_M / focus.step_m), _LEAST_STRIP_BINS), count)
    starts = np.linspace(0, count - width, 1 + int(np.ceil(2 * (count - width) / width)))
    strips = []
    for start in starts.round().astype(int):
        found = fit(bins[:, :, start : start + width], focus.noise_power, looks_share=0.5)
        strips.append(Poles(found.poles, found.powers))
    return _overlaid(strips)


def _overlaid(parts: list[Poles]) -> Poles:
    return Poles(*(np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True)))


METHODS: dict[str, Callable[[Focus], Poles]] = {
    "combined": combined,
    "block": block,
    "short-time": short_time,
}
