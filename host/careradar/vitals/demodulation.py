"""From I/Q to steps of displacement, for short arcs and whole turns alike."""

from dataclasses import dataclass

import numpy as np

from careradar.frames import Complexes, Floats
from careradar.vitals.dsp import TINY

_MOST_CHANNELS = 7
# An arc of about 55 degrees. On a shorter one the radius, and so the scale, is a guess.
_WIDEST_KNOWN_RADIUS = 3.5
_FLATTEST_RADIUS = 1e3
# The share of the spread that may lie off the circle.
_CLEAN_MISFIT = 0.02


@dataclass(frozen=True, slots=True)
class Demodulator:
    """Circles fitted to beams: first the best mix of all channels, then the liveliest alone."""

    beams: Complexes
    centres: Complexes
    radii: Floats
    gains: Floats
    """Radians of true phase for one radian about the centre."""
    misfits: Floats

    @classmethod
    def fit(cls, iq: Complexes) -> "Demodulator":
        mean = iq.mean(axis=0)
        moving = iq - mean
        beams = _beams(moving)
        points, offsets = moving @ beams, mean @ beams
        spreads = np.sqrt((points.real**2 + points.imag**2).mean(axis=0)) + TINY
        centres, radii, misfits = _taubin_circles(points / spreads)

        # Without a radius, take the echo for the larger of the static part and a short arc's.
        guessed = np.clip(np.abs(offsets) / spreads, _WIDEST_KNOWN_RADIUS, 5 * _WIDEST_KNOWN_RADIUS)
        gains = np.where(radii > _WIDEST_KNOWN_RADIUS, radii / guessed, 1.0)
        return cls(beams, offsets + centres * spreads, radii * spreads, gains, misfits)

    @property
    def is_clean(self) -> bool:
        return bool(self.misfits[0] < _CLEAN_MISFIT)

    def steps_rad(self, iq: Complexes) -> Floats:
        around = (iq @ self.beams - self.centres) / self.radii
        turns = around[1:] * around[:-1].conj()
        # Near the centre an angle is mostly noise, so it counts for less.
        weight = np.minimum(4 * np.abs(turns), 1.0)
        return np.angle(turns) * weight * self.gains


def _beams(moving: Complexes) -> Complexes:
    channels = moving.shape[1]
    if channels == 1:
        return np.ones((1, 1), dtype=complex)
    covariance = moving.conj().T @ moving
    strongest = np.linalg.eigh(covariance)[1][:, -1]
    liveliest = np.argsort(-covariance.diagonal().real)[:_MOST_CHANNELS]
    return np.column_stack([strongest, np.eye(channels)[:, liveliest]])


def _taubin_circles(points: Complexes) -> tuple[Complexes, Floats, Floats]:
    """Centre, radius and squared misfit for each column, given with zero mean and unit spread.

    Unlike the plain algebraic fit, Taubin's does not shrink the circle of a short, noisy arc.
    """
    x, y = points.real.T, points.imag.T
    terms = np.stack([(x * x + y * y - 1) / 2, x, y], axis=1)
    values, vectors = np.linalg.eigh(terms @ terms.transpose(0, 2, 1) / len(points))
    bend, along_x, along_y = vectors[:, :, 0].T
    bend = np.copysign(np.maximum(np.abs(bend), 1 / _FLATTEST_RADIUS), bend)
    return -(along_x + 1j * along_y) / bend, 1 / np.abs(bend), values[:, 0]
