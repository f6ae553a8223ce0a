"""Extended Kalman filters that fit one sinusoid of phase to a stack of samples (Su, 2019).

The state belongs to the stack's oldest sample. Leading axes, if any, are independent filters.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from careradar.frames import Complexes, Floats

# In radians, and radians a second. Only the I/Q model has a size.
ANGLE, SPEED, DEPTH, OFFSET, SIZE = range(5)

Model = Callable[[Floats, Floats], tuple[NDArray, NDArray]]
"""From a state and the times since it, to the samples and their slopes by each state."""


def phase_model(state: Floats, times_s: Floats) -> tuple[Floats, Floats]:
    angles = state[..., ANGLE, None] + state[..., SPEED, None] * times_s
    depth, sines = state[..., DEPTH, None], np.sin(angles)
    by_angle = depth * np.cos(angles)
    slopes = np.stack([by_angle, by_angle * times_s, sines, np.ones_like(sines)], axis=-2)
    return depth * sines + state[..., OFFSET, None], slopes


def iq_model(state: Floats, times_s: Floats) -> tuple[Complexes, Complexes]:
    phase, phase_slopes = phase_model(state, times_s)
    direction = np.exp(1j * phase)[..., None, :]
    echo = state[..., SIZE, None, None] * direction
    return echo[..., 0, :], np.concatenate([1j * echo * phase_slopes, direction], axis=-2)


@dataclass(slots=True)
class StackedFilter:
    model: Model
    state: Floats
    covariance: Floats

    def predict(self, step_s: float, variances: Floats) -> None:
        """`variances` are of the changes a second in speed and depth, and a step in the rest."""
        count = self.state.shape[-1]
        transition = np.eye(count)
        transition[ANGLE, SPEED] = step_s
        gains = np.eye(count)[:, 1:]
        gains[[ANGLE, SPEED, DEPTH], [0, 0, 1]] = step_s**2 / 2, step_s, step_s
        self.state = self.state @ transition.T
        self.covariance = transition @ self.covariance @ transition.T + gains * variances @ gains.T

    def correct(self, samples: NDArray, times_s: Floats, variance: float) -> None:
        """`variance` is that of each real number measured.

        The information form inverts a matrix the size of the state, not of the stack.
        """
        expected, slopes = self.model(self.state, times_s)
        weighted = slopes.conj() / variance
        information = (weighted @ slopes.swapaxes(-1, -2)).real
        self.covariance = np.linalg.inv(np.linalg.inv(self.covariance) + information)
        pull = (weighted @ (samples - expected)[..., None]).real
        self.state = self.state + (self.covariance @ pull)[..., 0]


def best_sinusoid(phase: Floats, times_s: Floats, rates_hz: Floats) -> Floats:
    """The phase model's state at time zero, by least squares over the given rates."""
    angles = 2 * np.pi * np.outer(rates_hz, times_s)
    terms = np.stack([np.sin(angles), np.cos(angles), np.ones_like(angles)], axis=1)
    sums = terms @ phase
    fits = np.linalg.solve(terms @ terms.swapaxes(1, 2), sums[..., None])[..., 0]
    best = int((fits * sums).sum(axis=1).argmax())
    sine, cosine, offset = fits[best]
    return np.array(
        [np.arctan2(cosine, sine), 2 * np.pi * rates_hz[best], np.hypot(sine, cosine), offset]
    )
