"""Steps, from the ripple that each one puts in the torso's speed and in the spread of Doppler."""

from dataclasses import dataclass

import numpy as np

from careradar.frames import Floats

_STEP_RATES_HZ = np.arange(0.7, 2.8, 0.04)
_FINE_HZ = np.linspace(-0.04, 0.04, 17)
_TREND_S = 0.45
_FEWEST_FRAMES = 12
_FEWEST_STEPS = 3.0
_FEWEST_FRAMES_A_STEP = 2.8
# Noise explains about 2 / frames of a signal at any one rate.
_CLEAR_RHYTHM = 5.5
# Cadence goes with a power of speed. This only chooses between a rhythm and its harmonics.
_USUAL_HZ_AT_1_MPS, _USUAL_EXPONENT, _USUAL_LOG_SD = 1.75, 0.35, 0.35

_FRAMES_A_STEP_TO_TIME = 7.5
_STEPS_TO_TIME = 6
_EXPLAINED_TO_TIME = 0.25
_SLOWEST_TO_TIME_MPS = 0.5


@dataclass(frozen=True, slots=True)
class Steps:
    time_s: float
    instants_s: Floats | None = None
    """The same moment of each of a run of steps, if they are clear enough to time one by one."""


def find_steps(t_s: Floats, signals: Floats, speed_mps: float) -> Steps | None:
    """None unless a rhythm stands out. `signals` has a row a frame and a column a kind."""
    if len(t_s) < _FEWEST_FRAMES:
        return None
    ripples = _ripples(t_s, signals)
    usual_hz = _USUAL_HZ_AT_1_MPS * speed_mps**_USUAL_EXPONENT
    prior = np.exp(-0.5 * (np.log(_STEP_RATES_HZ / usual_hz) / _USUAL_LOG_SD) ** 2)
    explained = _explained(t_s, ripples, _STEP_RATES_HZ).mean(axis=1)
    peaks = (explained[1:-1] >= explained[:-2]) & (explained[1:-1] >= explained[2:])
    best = 1 + int((peaks * (explained * prior)[1:-1]).argmax())

    rates_hz = _STEP_RATES_HZ[best] + _FINE_HZ
    shares = _explained(t_s, ripples, rates_hz)
    # The likelihood of a sinusoid in noise, which lets the clearer signals count for more.
    fine = int(np.log1p(-np.minimum(shares, 0.95)).sum(axis=1).argmin())
    rate_hz, share = float(rates_hz[fine]), float(shares[fine].mean())

    frames_a_step = 1 / (rate_hz * float(np.median(np.diff(t_s))))
    if (
        not peaks.any()
        or share * len(t_s) < _CLEAR_RHYTHM
        or len(t_s) < _FEWEST_STEPS * frames_a_step
        or frames_a_step < _FEWEST_FRAMES_A_STEP
    ):
        return None
    if (
        frames_a_step < _FRAMES_A_STEP_TO_TIME
        or share < _EXPLAINED_TO_TIME
        or speed_mps < _SLOWEST_TO_TIME_MPS
    ):
        return Steps(1 / rate_hz)
    return Steps(1 / rate_hz, _instants_s(t_s, ripples, rate_hz))


def _ripples(t_s: Floats, signals: Floats) -> Floats:
    """Each signal without its trend and its outliers, scaled to unit energy."""
    kernel = np.exp(-0.5 * ((t_s - t_s[:, None]) / _TREND_S) ** 2)
    ripples = signals - kernel @ signals / kernel.sum(axis=1, keepdims=True)
    limit = 2 * ripples.std(axis=0)
    ripples = ripples.clip(-limit, limit)
    return ripples / (np.sqrt((ripples**2).sum(axis=0)) + 1e-9)


def _explained(t_s: Floats, ripples: Floats, rates_hz: Floats) -> Floats:
    """The share of each ripple that the best sinusoid of each rate explains."""
    waves = np.exp(2j * np.pi * rates_hz[:, None] * (t_s - t_s[0]))
    sums = waves @ ripples
    # Over few cycles the sine and the cosine are not orthogonal, which would bias the peak.
    overlap = (waves * waves).mean(axis=1, keepdims=True)
    power = np.abs(sums) ** 2 - (overlap * sums.conj() ** 2).real
    return 2 * power / (len(t_s) * np.maximum(1 - np.abs(overlap) ** 2, 0.1))


def _instants_s(t_s: Floats, ripples: Floats, rate_hz: float) -> Floats | None:
    """Follow the rhythm's phase from step to step, over the longest unbroken stretch."""
    stretches = np.split(np.arange(len(t_s)), (np.diff(t_s) > 0.5 / rate_hz).nonzero()[0] + 1)
    rows = max(stretches, key=len)
    t_s, ripples = t_s[rows], ripples[rows]
    centres_s = np.arange(t_s[0] + 0.5 / rate_hz, t_s[-1] - 0.5 / rate_hz, 1 / rate_hz)
    if len(centres_s) <= _STEPS_TO_TIME:
        return None
    turned = ripples * np.exp(-2j * np.pi * rate_hz * t_s)[:, None]
    combined = turned @ turned.sum(axis=0).conj()
    windows = np.exp(-0.5 * ((t_s - centres_s[:, None]) * rate_hz / 0.45) ** 2)
    return centres_s - np.unwrap(np.angle(windows @ combined)) / (2 * np.pi * rate_hz)
