"""The direction of each detection, by Capon beamforming."""

import numpy as np
from numpy.typing import NDArray

_LOADING = 0.01
_STEPS_PER_BEAM = 8
# The cell itself must hold this share of its best beam's power in the direction that is chosen.
_OWN_SHARE = 0.5


class Capon:
    """An echo's phase at an antenna is pi x (across x x/range + down x z/range)."""

    def __init__(self, positions: NDArray[np.integer]) -> None:
        self._axes = [_sines(int(np.ptp(column))) for column in positions.T]
        grid = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1).reshape(-1, 2)

        # a'Ma depends on M only through its sums over antenna pairs of equal spacing, which
        # turns the scan of every direction for every detection into one small real product.
        spacings = (positions[None] - positions[:, None]).reshape(-1, 2)
        forward = (spacings[:, 0] > 0) | ((spacings[:, 0] == 0) & (spacings[:, 1] >= 0))
        distinct = np.unique(spacings[forward], axis=0)
        pairs = (spacings[:, None] == distinct).all(axis=-1)
        self._sum_pairs = (pairs * np.where(distinct.any(axis=1), 2, 1)).astype(np.complex64)
        angles = np.pi * distinct @ grid.T
        self._scan = np.stack([np.cos(angles), -np.sin(angles)], axis=1).reshape(-1, len(grid))
        self._scan = self._scan.astype(np.float32)
        self.grid = grid
        """(direction, 2): x/range and z/range."""

    def inverse_spectra(self, snapshots: NDArray[np.complex64]) -> NDArray[np.float32]:
        """(detection, snapshot, antenna) to (detection, direction), up to a factor a detection."""
        _, count, antennas = snapshots.shape
        norms = np.linalg.norm(snapshots, axis=(1, 2), keepdims=True)
        rows = snapshots / np.maximum(norms, np.finfo(np.float32).tiny)
        # There are fewer snapshots than antennas, so Woodbury's identity gives the inverse cheaply.
        columns = rows.transpose(0, 2, 1)
        small = rows.conj() @ columns + np.eye(count, dtype=np.float32) * (_LOADING / antennas)
        return antennas - self._quadratic(columns @ (np.linalg.inv(small) @ rows.conj()))

    def sines(self, snapshots: NDArray[np.complex64]) -> NDArray[np.float64]:
        """(detection, 2): x/range and z/range. A detection's first snapshot is its own cell."""
        inverse = self.inverse_spectra(snapshots)
        own = snapshots[:, 0]
        beams = self._quadratic(own[:, :, None] * own[:, None].conj())
        plausible = beams >= _OWN_SHARE * beams.max(axis=1, keepdims=True)
        best = np.where(plausible, inverse, np.float32(np.inf)).argmin(axis=1)

        shape = tuple(map(len, self._axes))
        inverse = inverse.reshape(-1, *shape)
        each = np.arange(len(best))
        place = np.array(np.unravel_index(best, shape))
        sines = self.grid[best]
        for axis, count in enumerate(shape):
            step = np.eye(2, dtype=int)[:, [axis]]
            below, at, above = (
                inverse[each, *(place + side * step) % np.array(shape)[:, None]]
                for side in (-1, 0, 1)
            )
            bend = np.maximum(below - 2 * at + above, 1e-9)
            sines[:, axis] += np.clip((below - above) / (2 * bend), -0.5, 0.5) * 2 / count
        return sines

    def _quadratic(self, matrices: NDArray[np.complex64]) -> NDArray[np.float32]:
        sums = matrices.reshape(len(matrices), len(self._sum_pairs)) @ self._sum_pairs
        return sums.astype(np.complex64, copy=False).view(np.float32) @ self._scan


def _sines(aperture: int) -> NDArray[np.float64]:
    """An array with no extent along an axis sees every echo as level with itself."""
    if aperture == 0:
        return np.zeros(1)
    return np.linspace(-1, 1, _STEPS_PER_BEAM * (aperture + 1), endpoint=False)
