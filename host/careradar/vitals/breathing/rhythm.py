"""Spectra of the breathing band, and how far a peak in one is beyond what noise can do."""

import math

import numpy as np
from scipy import ndimage

from careradar.frames import Complexes, Floats
from careradar.vitals import dsp

STEP_PER_MIN = 0.25
RATES_PER_MIN = np.arange(3.0, 54.0, STEP_PER_MIN)
WORKING_RATE_HZ = 5.0

_TAPERED_SHARE = 0.5
# The taper leaves this share of the spectrum's cells independent.
_INDEPENDENT_SHARE = 0.85
# Noise may be anything from white to a drifting drift. These undo each slope.
_WHITENERS = RATES_PER_MIN ** np.arange(-1.0, 3.5)[:, None]
_LOG_WHITENERS = np.log(_WHITENERS)
_BURST_S = 10.0
_STATIC_S = 5.0
_MOST_PARTS = 4


def speed_spectrum(speed: Floats, rate_hz: float) -> Floats:
    """Shares of power, weighted half way between displacement and speed.

    Displacement would favour drift, and speed the harmonics.
    """
    return _shares(
        dsp.power_spectrum(speed, rate_hz, RATES_PER_MIN, _TAPERED_SHARE) / RATES_PER_MIN
    )


def iq_spectrum(iq: Complexes, rate_hz: float) -> Floats:
    """The same for I and Q as they are, which follow the chest along a short arc."""
    steps = np.diff(iq, axis=0)
    power = dsp.smooth((steps.real**2 + steps.imag**2).sum(axis=1), _BURST_S * rate_hz)
    steps = steps / np.sqrt(power + dsp.TINY)[:, None]
    parts = np.hstack([steps.real, steps.imag])
    if parts.shape[1] > _MOST_PARTS:
        parts = parts @ np.linalg.eigh(parts.T @ parts)[1][:, -_MOST_PARTS:]
    return speed_spectrum(parts, rate_hz)


def rotation(iq: Complexes, rate_hz: float) -> Floats:
    """Which way the I/Q turns about its recent mean. This needs no circle and cannot slip."""
    width = round(_STATIC_S * rate_hz)
    static = ndimage.uniform_filter1d(iq, width, axis=0, mode="reflect")
    moving = iq - static
    turns = np.vecdot(moving[:-1], moving[1:])
    size = np.abs(turns)
    return turns.imag / (size + 0.3 * dsp.smooth(size, _BURST_S * rate_hz) + dsp.TINY)


def even_speed(displacement: Floats, rate_hz: float) -> Floats:
    """The speed, with stretches of body movement turned down."""
    speed = displacement[1:] - displacement[:-1]
    return dsp.limit_bursts(speed - speed.sum() / len(speed), _BURST_S * rate_hz, 1.5)


def peak_evidence(shares: Floats, per_min: float, duration_s: float) -> float:
    """The log-likelihood ratio of a peak at this rate, against noise of the best-fitting slope."""
    cell_per_min = 60 / duration_s
    reach = max(cell_per_min, 0.08 * per_min)
    multiple = np.maximum(np.rint(RATES_PER_MIN / per_min), 1)
    near = np.abs(RATES_PER_MIN - multiple * per_min) <= reach
    peak, rest = near & (multiple == 1), ~near
    if per_min < 3.5 * reach:
        # Harmonics this dense would leave no noise to compare with.
        rest = ~near | (multiple > 2)

    parts = np.array([peak, rest], dtype=float).T
    inside, outside = parts.sum(axis=0).tolist()
    if not inside or not outside:
        return 0.0
    sums = (_WHITENERS * (shares + dsp.TINY)) @ parts
    slopes = (_LOG_WHITENERS @ parts).sum(axis=1)
    noise_only = (inside + outside) * np.log(sums.sum(axis=1) / (inside + outside)) - slopes
    with_peak = np.log(sums / (inside, outside)) @ (inside, outside) - slopes
    best = int(with_peak.argmin())
    if sums[best, 0] / inside <= sums[best, 1] / outside:
        return 0.0
    cells = _INDEPENDENT_SHARE * STEP_PER_MIN / cell_per_min
    evidence = cells * float(noise_only.min() - with_peak[best])
    return evidence if math.isfinite(evidence) else 0.0


def _shares(power: Floats) -> Floats:
    return power / (power.sum() + dsp.TINY)
