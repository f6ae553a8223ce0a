"""Finding the person in each block, and keeping only the range bins around them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import median_filter, uniform_filter1d

from careradar.errors import InputError
from careradar_tools.research.limbs.blocks import Blocks
from careradar_tools.simulator.curves import Doubles

# Feet reach this far before and behind the torso. Being below the radar adds to their range.
_NEARER_M, _FURTHER_M = 0.7, 1.1
_SMOOTHING_S = 0.25
_NOISE_BLOCKS = 8
# Whatever is within this of the strongest echo may be the torso, and keeps the gate if it has it.
_RIVAL_RATIO = 0.25
_GATE_MOVE_M = 0.5


@dataclass(frozen=True)
class Focus:
    bins: NDArray[np.complex64]
    """(block, transmitter, range bin, time), with the receivers aimed at the person.

    There is no range window. Two spare bins at the ends allow one to be applied.
    """
    range_m: Doubles
    """Of the strongest moving echo."""
    step_m: float
    noise_power: float
    """Of one sample of one bin."""


def hann_windowed(bins: NDArray[np.complex64]) -> NDArray[np.complex64]:
    """Two range bins fewer, with the same noise power in each."""
    windowed: NDArray[np.complex64] = bins[..., 1:-1, :] - bins[..., :-2, :]
    windowed += bins[..., 1:-1, :] - bins[..., 2:, :]
    windowed /= 6**0.5
    return windowed


def focus_on_person(
    blocks: Blocks, limits_m: tuple[float, float], last_range_m: float | None
) -> Focus:
    bins = fft.fft(blocks.samples, axis=3, norm="ortho")
    count = bins.shape[3]
    step_m = blocks.furthest_m / count
    ranges_m = step_m * np.arange(count)
    allowed = np.flatnonzero((ranges_m >= limits_m[0]) & (ranges_m <= limits_m[1]))
    if not len(allowed):
        raise InputError(
            f"no range bin lies in that span: the radar sees to {blocks.furthest_m:.1f} m "
            f"in steps of {step_m:.2f}"
        )

    moving = bins[:, 0, :, allowed[0] : allowed[-1] + 1]
    moving = moving - moving.mean(axis=-1, keepdims=True)
    power = (moving.real**2 + moving.imag**2).sum(axis=(1, 3))
    spacing_s = float(np.median(np.diff(blocks.t_s))) if len(power) > 1 else _SMOOTHING_S
    width = 1 + 2 * int(_SMOOTHING_S / spacing_s / 2)
    smooth = uniform_filter1d(power, width, axis=0, mode="nearest")
    places = _follow_strongest(smooth, ranges_m[allowed], last_range_m)
    places = median_filter(places, width, mode="nearest")

    # The receivers' common pattern at the torso is the beam that points at it.
    torso = moving[np.arange(len(places)), :, places]
    beams = np.linalg.eigh(torso @ torso.conj().swapaxes(1, 2))[1][..., -1].conj()

    offsets = np.arange(-round(_NEARER_M / step_m) - 1, round(_FURTHER_M / step_m) + 2)
    kept = allowed[places][:, None] + offsets
    gated = bins[np.arange(len(kept))[:, None], :, :, kept % count]
    aimed = np.einsum("bktrn,br->btkn", gated, beams)
    outside = (step_m * kept < limits_m[0]) | (step_m * kept > limits_m[1])
    aimed *= ~outside[:, None, :, None]
    return Focus(aimed, ranges_m[allowed][places], step_m, _noise_power(bins))


def _follow_strongest(
    power: NDArray[np.floating], ranges_m: Doubles, last_m: float | None
) -> NDArray[np.intp]:
    places = power.argmax(axis=1)
    for index, profile in enumerate(power):
        if last_m is not None:
            near = profile * (np.abs(ranges_m - last_m) < _GATE_MOVE_M)
            if near.max() > _RIVAL_RATIO * profile.max():
                places[index] = near.argmax()
        last_m = ranges_m[places[index]]
    return places


def _noise_power(bins: NDArray[np.complex64]) -> float:
    """Most range-Doppler cells hold only noise, whose median is ln 2 of its mean."""
    some = hann_windowed(bins[:: max(1, len(bins) // _NOISE_BLOCKS), 0])
    window = np.hanning(some.shape[-1])
    cells = np.abs(fft.fft(some * (window / np.linalg.norm(window)))) ** 2
    return max(float(np.median(cells) / np.log(2)), float(np.finfo(np.float32).eps))
