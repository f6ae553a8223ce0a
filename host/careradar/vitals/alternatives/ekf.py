"""Breathing rate from the stacked filters, on the unwrapped phase or on the I/Q itself.

The source starts its filters from the truth. These start from a least-squares fit, and start again
whenever they stop explaining the samples.
"""

import math
from abc import ABC, abstractmethod
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from careradar.frames import Floats
from careradar.vitals import dsp
from careradar.vitals.alternatives import support
from careradar.vitals.alternatives.stacked_filter import (
    DEPTH,
    OFFSET,
    SPEED,
    StackedFilter,
    best_sinusoid,
    iq_model,
    phase_model,
)
from careradar.vitals.demodulation import Demodulator
from careradar.vitals.estimator import ChestWindow, Estimate

_STACK_S = 5.0
_STEP_S = 0.5
_START_S = 12.0
_START_RATES_HZ = np.arange(support.LOWEST_PER_MIN / 60, support.HIGHEST_PER_MIN / 60, 0.01)
_START_SPREADS = np.array([0.3, 0.06, 0.2, 1.0, 0.2])
# Of the changes in speed (rad/s²), depth (as a share, each second), offset and size.
_WANDERS = np.array([0.03, 0.05, 0.1, 0.02])
# What the sinusoid leaves out is no white noise: it takes this long to change.
_MISFIT_MEMORY_S = 0.5
_LOST_MISFIT = 0.8
_LOST_AFTER = 2


class _Ekf(ABC):
    def __init__(self) -> None:
        self._filter: StackedFilter | None = None
        self._end_s = -math.inf
        self._misses = 0

    def estimate(self, window: ChestWindow) -> Estimate | None:
        samples, phase = (one[-round(_START_S * window.rate_hz) :] for one in self._signals(window))
        if not np.ptp(phase):
            return None
        stack = round(_STACK_S * window.rate_hz)
        times_s = np.arange(len(samples)) / window.rate_hz
        new = min(window.end_s - self._end_s, _START_S) * window.rate_hz
        first = len(samples) - stack - round(new)
        self._end_s = window.end_s
        if self._filter is None or first < 0 or self._misses >= _LOST_AFTER:
            self._filter = self._started(best_sinusoid(phase, times_s, _START_RATES_HZ))
            self._misses = first = 0

        misfit = self._run(self._filter, samples[first:], times_s[:stack], window.rate_hz)
        estimate = support.supported(window, abs(self._filter.state[SPEED]) * 60 / math.tau)
        is_lost = misfit > _LOST_MISFIT or estimate is None or estimate.confidence < 0.5
        self._misses = self._misses + 1 if is_lost else 0
        return estimate

    def _run(self, ekf: StackedFilter, samples: NDArray, times_s: Floats, rate_hz: float) -> float:
        """Slide the stack to the end. Returns the share of the last one that is unexplained."""
        stack = len(times_s)
        # Each window has a zero of its own.
        ekf.state[OFFSET] += self._offset(samples[:stack], ekf.model(ekf.state, times_s)[0])
        steps = max(1, round((len(samples) - stack) / rate_hz / _STEP_S))
        starts = np.linspace(0, len(samples) - stack, steps + 1).round().astype(int)
        # Stacks overlap, so a sample would otherwise count many times over.
        repeats = _STACK_S / _STEP_S * _MISFIT_MEMORY_S * rate_hz
        for before, start in pairwise(starts):
            wanders = _WANDERS[: len(ekf.state) - 1].copy()
            wanders[1:3] *= abs(ekf.state[DEPTH])
            ekf.predict((start - before) / rate_hz, wanders**2)
            measured = samples[start : start + stack]
            misfit = np.mean(np.abs(measured - ekf.model(ekf.state, times_s)[0]) ** 2)
            ekf.correct(measured, times_s, repeats * (misfit + 1e-3 * measured.var()) + 1e-9)
        return float(misfit / (measured.var() + dsp.TINY))

    @staticmethod
    def _covariance(state: Floats) -> Floats:
        spreads = _START_SPREADS[: len(state)].copy()
        spreads[DEPTH] *= state[DEPTH] + 1e-3
        return np.diag(spreads**2)

    @abstractmethod
    def _signals(self, window: ChestWindow) -> tuple[NDArray, Floats]:
        """What the filter measures, and its phase."""

    @abstractmethod
    def _started(self, sinusoid: Floats) -> StackedFilter: ...

    @abstractmethod
    def _offset(self, samples: NDArray, expected: NDArray) -> float: ...


class PhaseEkf(_Ekf):
    def _signals(self, window: ChestWindow) -> tuple[NDArray, Floats]:
        phase = _phase(window)
        return phase, phase

    def _started(self, sinusoid: Floats) -> StackedFilter:
        return StackedFilter(phase_model, sinusoid, self._covariance(sinusoid))

    def _offset(self, samples: NDArray, expected: NDArray) -> float:
        return float((samples - expected).mean())


class IqEkf(_Ekf):
    def _signals(self, window: ChestWindow) -> tuple[NDArray, Floats]:
        """A source without I/Q is given that which its displacement implies."""
        if window.iq is None:
            phase = _phase(window)
            return np.exp(1j * phase), phase
        circle = Demodulator.fit(window.iq)
        echo = (window.iq @ circle.beams[:, 0] - circle.centres[0]) / circle.radii[0]
        return echo, np.unwrap(np.angle(echo))

    def _started(self, sinusoid: Floats) -> StackedFilter:
        state = np.append(sinusoid, 1.0)
        return StackedFilter(iq_model, state, self._covariance(state))

    def _offset(self, samples: NDArray, expected: NDArray) -> float:
        return float(np.angle(np.vdot(expected, samples)))


def _phase(window: ChestWindow) -> Floats:
    return window.displacement_mm * (4 * np.pi / window.wavelength_mm)
