"""Breathing rate from a particle filter over a sinusoid's angle, rate and depth (after Su, 2019).

The source's particles are fixed, and so cannot follow a changing rate. These move and are
resampled. They are matched to the chest's speed, which leaves no offset to estimate.
"""

import math

import numpy as np
from scipy.special import softmax

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.alternatives import support
from careradar.vitals.estimator import ChestWindow, Estimate

_PARTICLES = 1500
# Each in one second: radians, the rate's logarithm, and the depth's.
_WANDERS = np.array([0.15, 0.02, 0.05])[:, None]
_NEWCOMERS_PER_S = 0.02
# In units of the speed's spread. It covers the harmonics too, which the model leaves out.
_NOISE = 0.9
_SAME_RATE = 0.12


class ParticleBreathing:
    def __init__(self) -> None:
        self._random = np.random.default_rng(0)
        self._particles = self._drawn(_PARTICLES)
        self._log_weights = np.zeros(_PARTICLES)
        self._end_s = -math.inf

    def estimate(self, window: ChestWindow) -> Estimate | None:
        speed, rate_hz = support.slow_speed(window)
        new = round(min((window.end_s - self._end_s) * rate_hz, len(speed)))
        self._end_s = window.end_s
        scaled = speed / (speed.std() + dsp.TINY)
        second = round(rate_hz)
        for start in range(len(speed) - new, len(speed), second):
            self._update(scaled[start : start + second], rate_hz)

        # A mean over all would fall between two rival rates.
        weights, log_rates = softmax(self._log_weights), self._particles[1]
        order = log_rates.argsort()
        median = log_rates[order[weights[order].cumsum().searchsorted(0.5)]]
        weights = weights * (np.abs(log_rates - median) < _SAME_RATE)
        return support.supported(window, math.exp(weights @ log_rates / weights.sum()))

    def _update(self, speeds: Floats, rate_hz: float) -> None:
        step_s = len(speeds) / rate_hz
        self._resample(step_s)
        self._particles += _WANDERS * step_s**0.5 * self._random.normal(size=(3, _PARTICLES))
        angle, log_rate, log_depth = self._particles
        times_s = np.arange(1, len(speeds) + 1)[:, None] / rate_hz
        angles = angle + times_s * (np.exp(log_rate) * (math.tau / 60))
        errors = speeds[:, None] - np.exp(log_depth) * np.cos(angles)
        self._log_weights -= (errors**2).sum(axis=0) / (2 * _NOISE**2)
        self._particles[0] = angles[-1] % math.tau

    def _resample(self, step_s: float) -> None:
        """Systematically, with a few newcomers so that a lost rate can be found again."""
        marks = (np.arange(_PARTICLES) + self._random.random()) / _PARTICLES
        chosen = softmax(self._log_weights).cumsum()[:-1].searchsorted(marks)
        self._particles = self._particles[:, chosen]
        self._log_weights = np.zeros(_PARTICLES)
        count = round(_NEWCOMERS_PER_S * step_s * _PARTICLES)
        self._particles[:, self._random.integers(_PARTICLES, size=count)] = self._drawn(count)

    def _drawn(self, count: int) -> Floats:
        lowest = 0, math.log(support.LOWEST_PER_MIN), -0.2
        highest = math.tau, math.log(support.HIGHEST_PER_MIN), 0.5
        return self._random.uniform(lowest, highest, (count, 3)).T.copy()
