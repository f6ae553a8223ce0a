"""The simulations of Su (2019): 77 GHz, 200 frames a second, 12 s of 5 mm breathing."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from careradar.frames import Complexes, Floats, Sensor
from careradar.vitals.alternatives.particles import ParticleBreathing
from careradar.vitals.alternatives.stacked_filter import (
    SPEED,
    StackedFilter,
    iq_model,
    phase_model,
)
from careradar.vitals.estimator import ChestWindow
from careradar_tools.evaluation.scoreboard import Cell

_RATE_HZ = 200
_TIMES_S = np.arange(12 * _RATE_HZ) / _RATE_HZ
_WAVELENGTH_MM = Sensor(_RATE_HZ, 77).wavelength_mm
_RAD_PER_MM = 4 * math.pi / _WAVELENGTH_MM
_BREATHING_HZ, _BREATHING_MM = 0.25, 5.0
_HEART_HZ, _HEART_MM = 1.35, 0.5
_LOCKED_HZ = 0.05
# The source's variances. It gives depth in metres, and our filters hold it in radians.
_PHASE_VARIANCES = np.array([10.97, 2.78e-5 * (1e3 * _RAD_PER_MM) ** 2, 0.0278])
_IQ_VARIANCES = np.array([100, 9e-6 * (1e3 * _RAD_PER_MM) ** 2, 9.8696, 3])
_PHASE_SPREADS = np.array([math.pi, math.tau * 0.5, _RAD_PER_MM, math.pi])
_IQ_SPREADS = np.array([math.pi, math.tau * 0.1, 0.1 * _RAD_PER_MM, math.pi, 0.02])

COLUMNS = ("filter", "stack", "SNR, dB", "heartbeat", "published", "locked, %", "error, Hz")


@dataclass(frozen=True)
class Case:
    filter: Literal["I/Q EKF", "phase EKF", "particles"]
    stack: int | None
    snr_db: float
    published: str
    heartbeat: bool = False


CASES = (
    Case("I/Q EKF", 1, 5, "unreliable"),
    Case("I/Q EKF", 1, 20, "unreliable"),
    Case("I/Q EKF", 51, 5, "some trials diverge"),
    Case("I/Q EKF", 101, 5, "converges"),
    Case("I/Q EKF", 151, 0, "converges"),
    Case("I/Q EKF", 101, 10, "diverges", heartbeat=True),
    Case("phase EKF", 1, 10, "wrong parameters"),
    Case("phase EKF", 51, 10, "some trials diverge"),
    Case("phase EKF", 101, 10, "converges"),
    Case("phase EKF", 151, 10, "converges"),
    Case("phase EKF", 200, 6, "converges, with slips"),
    Case("phase EKF", 101, 10, "follows, with ripple", heartbeat=True),
    Case("particles", None, 8, "converges"),
    Case("particles", None, 8, "biased", heartbeat=True),
)


def reproduce(case: Case, trials: int) -> list[Cell]:
    random = np.random.default_rng(0)
    echoes = _echoes(case, trials, random)
    if case.stack is None:
        errors_hz = np.array([abs(_particles_hz(echo) - _BREATHING_HZ) for echo in echoes])
    else:
        errors = _ekf_hz(case, case.stack, echoes, random)[-2 * _RATE_HZ :] - _BREATHING_HZ
        errors_hz = np.sqrt((errors**2).mean(axis=0))
    setting = [case.filter, case.stack, case.snr_db, "yes" if case.heartbeat else "no"]
    locked = 100 * float((errors_hz < _LOCKED_HZ).mean())
    return [*setting, case.published, locked, float(np.median(errors_hz))]


def _echoes(case: Case, trials: int, random: Generator) -> Complexes:
    breath, beat, offset = random.uniform(0, math.tau, (3, trials, 1))
    chest_mm = _BREATHING_MM * np.sin(math.tau * _BREATHING_HZ * _TIMES_S + breath)
    chest_mm += case.heartbeat * _HEART_MM * np.sin(math.tau * _HEART_HZ * _TIMES_S + beat)
    noise = random.normal(0, _variance(case) ** 0.5, (*chest_mm.shape, 2)) @ (1, 1j)
    return np.exp(1j * (_RAD_PER_MM * chest_mm + offset)) + noise


def _variance(case: Case) -> float:
    """Of I, of Q, and nearly of the phase."""
    return 0.5 * 10 ** (-case.snr_db / 10)


def _ekf_hz(case: Case, stack: int, echoes: Complexes, random: Generator) -> Floats:
    """One row a step. As in the source, each filter starts at random around the truth."""
    on_iq = case.filter == "I/Q EKF"
    samples = echoes if on_iq else np.unwrap(np.angle(echoes))
    spreads = _IQ_SPREADS if on_iq else _PHASE_SPREADS
    truth = np.array([0, math.tau * _BREATHING_HZ, _RAD_PER_MM * _BREATHING_MM, 0, 1])
    start = truth[: len(spreads)] + spreads * random.normal(size=(len(echoes), len(spreads)))
    ekf = StackedFilter(iq_model if on_iq else phase_model, start, np.diag(spreads**2))
    rates_hz = []
    for first in range(len(_TIMES_S) - stack + 1):
        ekf.predict(1 / _RATE_HZ, _IQ_VARIANCES if on_iq else _PHASE_VARIANCES)
        ekf.correct(samples[:, first : first + stack], _TIMES_S[:stack], _variance(case))
        rates_hz.append(np.abs(ekf.state[:, SPEED]) / math.tau)
    return np.array(rates_hz)


def _particles_hz(echo: Complexes) -> float:
    chest_mm = np.unwrap(np.angle(echo)) / _RAD_PER_MM
    window = ChestWindow(
        end_s=float(_TIMES_S[-1]),
        rate_hz=_RATE_HZ,
        wavelength_mm=_WAVELENGTH_MM,
        displacement_mm=chest_mm,
        channels_mm=chest_mm[:, None],
    )
    estimate = ParticleBreathing().estimate(window)
    return estimate.per_min / 60 if estimate else math.inf
