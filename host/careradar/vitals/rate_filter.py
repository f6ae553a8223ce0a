"""A Bayesian filter over a grid of rates. Unlike a Kalman filter it can hold rival answers."""

import numpy as np

from careradar.frames import Floats
from careradar.vitals.dsp import smooth


class RateFilter:
    def __init__(self, prior: Floats, wander_bins: float, jumps_per_s: float) -> None:
        """`wander_bins` is the standard deviation of the rate's change in one second."""
        self.belief = self._prior = prior / prior.sum()
        self._wander_bins = wander_bins
        self._jumps_per_s = jumps_per_s

    def update(self, log_likelihood: Floats, elapsed_s: float) -> None:
        # A Hann kernel is 5.5 standard deviations wide.
        belief = smooth(self.belief, 5.5 * self._wander_bins * elapsed_s**0.5)
        jump = min(1.0, self._jumps_per_s * elapsed_s)
        belief = (1 - jump) * belief + jump * self._prior
        belief *= np.exp(log_likelihood - log_likelihood.max())
        self.belief = belief / belief.sum()

    def mass_near(self, index: int, reach: int) -> float:
        return float(self.belief[max(0, index - reach) : index + reach + 1].sum())
