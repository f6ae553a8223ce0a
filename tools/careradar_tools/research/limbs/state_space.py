"""Short blocks of samples as sums of a few damped complex exponentials.

One routine serves all three methods, which differ in what they give it as a block's rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import gammainccinv

Complexes = NDArray[np.complexfloating]

MAX_ORDER = 12

# The chance that a block of noise alone yields a pole.
_FALSE_POLE_CHANCE = 2e-4
# Keeps two nearly equal poles from cancelling each other with huge amplitudes.
_RIDGE = 1e-3
_LEAST_MODULUS, _GREATEST_MODULUS = 0.5, 2.0


class Fit(NamedTuple):
    poles: Complexes
    """(block, pole): the factor from one sample to the next. NaN beyond a block's order."""
    powers: NDArray[np.floating]
    """(block, pole): mean power, summed over the channels and rows."""
    residual: Complexes


def hankel(blocks: Complexes, row_depth: int) -> Complexes:
    """(block, channel, row, time) to (block, row shift, time shift, column).

    With a depth of 1 the rows' Hankel matrices stand side by side. A greater depth stacks
    shifted copies into the enhanced matrix, which suits rows that are frequencies.
    """
    count, _, _, samples = blocks.shape
    time_depth = samples - (samples + 1) // 2 + 1
    windows = sliding_window_view(blocks, (row_depth, time_depth), axis=(2, 3))
    return windows.transpose(0, 4, 5, 1, 2, 3).reshape(count, row_depth, time_depth, -1)


def shift_poles(before: Complexes, after: Complexes) -> Complexes:
    """The eigenvalues of the transition that carries one part of a subspace into another."""
    adjoint = before.conj().swapaxes(-1, -2)
    gram = adjoint @ before + 1e-9 * np.eye(before.shape[-1])
    return np.linalg.eigvals(np.linalg.solve(gram, adjoint @ after))


def fit(
    blocks: Complexes,
    noise_power: float,
    row_depth: int = 1,
    span_db: float = 60.0,
    looks_share: float = 1.0,
) -> Fit:
    """Each block's order is the count of its singular values that noise cannot explain.

    Values more than `span_db` under the largest are left to a later pass over the residual.
    `looks_share` is under 1 where a window makes the rows' noise alike.
    """
    count, channels, rows, samples = blocks.shape
    stacked = hankel(blocks, row_depth)
    _, _, time_depth, columns = stacked.shape
    matrices = stacked.reshape(count, -1, columns)
    powers, vectors = np.linalg.eigh(matrices @ matrices.conj().swapaxes(1, 2) / columns)

    # The largest value of noise is like the highest of as many averaged periodogram cells.
    cells = row_depth * time_depth
    looks = looks_share * channels * rows * samples / cells
    floor = noise_power * gammainccinv(looks, _FALSE_POLE_CHANCE / cells) / looks
    significant = powers > np.maximum(floor, powers[:, -1:] * 10 ** (-span_db / 10))
    most = min(MAX_ORDER, row_depth * (time_depth - 1) - 1, samples - 2)
    orders = np.minimum(significant.sum(axis=1), most)

    poles = np.full((count, MAX_ORDER), np.nan, complex)
    pole_powers = np.zeros((count, MAX_ORDER))
    residual = blocks.copy()
    for order in np.unique(orders[orders > 0]):
        chosen = orders == order
        # Doppler lies in the shift by one sample inside each stacked copy, not between copies.
        subspace = vectors[chosen][..., -order:].reshape(-1, row_depth, time_depth, order)
        before, after = (
            part.reshape(len(part), -1, order).astype(complex)
            for part in (subspace[:, :, :-1], subspace[:, :, 1:])
        )
        found = shift_poles(before, after)
        amplitudes, model = _amplitudes(blocks[chosen], found)
        poles[chosen, :order] = found
        pole_powers[chosen, :order] = (np.abs(amplitudes) ** 2).sum(axis=(1, 2))
        residual[chosen] -= model
    return Fit(poles, pole_powers, residual)


def _amplitudes(blocks: Complexes, poles: Complexes) -> tuple[Complexes, Complexes]:
    """The RMS amplitudes as (block, channel, row, pole), and the blocks rebuilt from them."""
    samples = blocks.shape[-1]
    moduli = np.abs(poles).clip(_LEAST_MODULUS, _GREATEST_MODULUS)
    waves = np.exp((np.log(moduli) + 1j * np.angle(poles))[..., None] * np.arange(samples))
    waves /= np.sqrt((np.abs(waves) ** 2).mean(axis=-1, keepdims=True))
    adjoint = waves.conj().swapaxes(1, 2)
    inverse = np.linalg.inv(waves @ adjoint + _RIDGE * samples * np.eye(poles.shape[1]))
    amplitudes = blocks @ (adjoint @ inverse)[:, None]
    return amplitudes, amplitudes @ waves[:, None]
