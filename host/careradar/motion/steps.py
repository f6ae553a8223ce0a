"""Steps, from the ripple that each one puts in the torso's speed and in the spread of Doppler."""

import math
from dataclasses import dataclass

import numpy as np

from careradar.frames import Floats

_STEP_RATES_HZ = np.arange(0.7, 2.8, 0.01)
_FEWEST_STEPS = 3.0
_FEWEST_FRAMES_A_STEP = 2.8
_LEAST_EXPLAINED = 0.15


@dataclass(frozen=True, slots=True)
class Steps:
    time_s: float
    time_sd_s: float | None = None
    length_sd_m: float | None = None


def find_steps(
    t_s: Floats, forward_mps: Floats, spread_mps: Floats, speed_mps: float
) -> Steps | None:
    """None unless a rhythm stands out. The arrays have one entry a frame."""
    if len(t_s) < 12:
        return None
    lag_s = t_s - t_s[:, None]
    kernel = np.exp(-0.5 * (lag_s / 0.45) ** 2)
    signals = np.stack([forward_mps, spread_mps], axis=1)
    signals = signals - kernel @ signals / kernel.sum(axis=1, keepdims=True)
    signals /= np.sqrt((signals**2).sum(axis=0)) + 1e-9
    waves = np.exp(-2j * np.pi * _STEP_RATES_HZ[:, None] * (t_s - t_s[0]))
    explained = (np.abs(waves @ signals) ** 2).mean(axis=1) * 2 / len(t_s)
    usual_hz = 1.75 * speed_mps**0.35
    prior = np.exp(-0.5 * (np.log(_STEP_RATES_HZ / usual_hz) / 0.35) ** 2)
    best = int((explained * prior).argmax())
    rate_hz = float(_STEP_RATES_HZ[best])
    period_s = float(np.median(np.diff(t_s)))
    if (
        explained[best] < min(_LEAST_EXPLAINED, 10 / len(t_s))
        or len(t_s) * period_s * rate_hz < _FEWEST_STEPS
        or period_s * rate_hz * _FEWEST_FRAMES_A_STEP > 1
        or not math.isfinite(rate_hz)
    ):
        return None
    return Steps(1 / rate_hz)
