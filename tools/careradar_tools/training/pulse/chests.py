"""Made-up chests, far more varied than the simulator's, so that no one pulse shape is learnt."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from careradar.frames import Floats
from careradar.vitals import dsp, repair

_RATES_HZ = (10, 12.5, 16, 20, 20, 20, 20, 20, 25, 30, 40, 50, 80, 100, 100)
_RAD_PER_MM = 2.5
_PHANTOM_SHARE = 0.2
PULSELESS_SHARE = 0.3

_Made = tuple[Floats, float | None, float | None, Floats | None]
"""Displacement, breathing rate, heart rate and the pulse's fundamental."""


@dataclass(frozen=True)
class Example:
    displacement_mm: Floats
    rate_hz: float
    breathing_per_min: float | None
    """As the breathing estimator might have given it."""
    heart_bpm: float | None
    fundamental: Floats | None
    """Of the pulse: a wave of size 1, with a crest at every beat."""


def random_chest(random: Generator, duration_s: float) -> Example:
    rate_hz = float(random.choice(_RATES_HZ))
    t_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    per_min = _between(random, *((6, 40) if random.random() < 0.6 else (10, 24)))
    make = _phantom if random.random() < _PHANTOM_SHARE else _person
    chest_mm, breathing_per_min, heart_bpm, fundamental = make(random, t_s, per_min)

    if breathing_per_min is None or random.random() < 0.08:
        breathing_per_min = _between(random, 6, 40) if random.random() < 0.5 else None
    steps = np.diff(chest_mm)
    mended_mm = dsp.integrate(repair.bridge(steps, repair.impulses(steps)))
    return Example(mended_mm, rate_hz, breathing_per_min, heart_bpm, fundamental)


def _person(random: Generator, t_s: Floats, per_min: float) -> _Made:
    cycles = per_min / 60 * (t_s + _between(random, 0.01, 0.6) * _wander(random, t_s, 0.1))
    cycles += random.random()
    breathes = random.random() < 0.88
    chest_mm = _breathing(random, t_s, cycles) * breathes

    heart_bpm = fundamental = None
    if random.random() > PULSELESS_SHARE:
        beats_s = _beat_times(random, t_s, cycles)
        inside = beats_s[(beats_s > 0) & (beats_s < t_s[-1])]
        heart_bpm = 60 * (len(inside) - 1) / float(np.ptp(inside))
        pulse_mm = _pulse(random, t_s, beats_s, cycles)
        turns = np.exp(1j * math.tau * np.interp(t_s, beats_s, np.arange(len(beats_s))))
        fundamental = np.cos(np.angle(turns * np.vdot(turns, pulse_mm - pulse_mm.mean())))
        chest_mm = chest_mm + pulse_mm

    chest_mm = _distorted(random, chest_mm + _sway(random, t_s)) + _noise(random, t_s, cycles)
    if random.random() < 0.08:
        # Some sources have had the breathing filtered out.
        chest_mm = chest_mm - dsp.smooth(chest_mm, _between(random, 0.3, 1.5) / t_s[1])
    elif random.random() < 0.1:
        # Others have been smoothed, or resampled from a lower rate.
        chest_mm = dsp.smooth(chest_mm, _between(random, 0.06, 0.3) / t_s[1])
    measured = 60 * float(np.ptp(cycles)) / t_s[-1] * (1 + 0.015 * random.normal())
    return chest_mm, measured if breathes else None, heart_bpm, fundamental


def _phantom(random: Generator, t_s: Floats, per_min: float) -> _Made:
    """A test rig: perfectly even, and perhaps without noise."""
    cycles = per_min / 60 * t_s + random.random()
    breathes = random.random() < 0.88
    chest_mm = _breathing(random, 0 * t_s, cycles, sine_share=0.5) * breathes
    heart_bpm = fundamental = None
    if random.random() > PULSELESS_SHARE:
        heart_bpm = _between(random, 34, 184)
        share = (heart_bpm / 60 * t_s + random.random()) % 1
        width = _between(random, 0.04, 0.15)
        bump = np.exp(-0.5 * ((share - 0.5) / width) ** 2)
        beat = np.sin(math.pi * share) ** 2 if random.random() < 0.6 else bump
        chest_mm = chest_mm + _between(random, 0.05, 0.6) * beat
        fundamental = -np.cos(math.tau * share)
    noise_mm = _between(random, 2e-5, 0.06) * random.normal(size=len(t_s))
    chest_mm = _distorted(random, chest_mm, even_share=0.6) + noise_mm
    return chest_mm, per_min if breathes else None, heart_bpm, fundamental


def _between(random: Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _wander(random: Generator, t_s: Floats, top_hz: float) -> Floats:
    """A slow, smooth random curve of unit spread."""
    hertz, phases = random.uniform(0.1 * top_hz, top_hz, (4, 1)), random.uniform(0, 7, (4, 1))
    return np.sin(math.tau * hertz * t_s + phases).sum(axis=0) / 2**0.5


def _breathing(random: Generator, t_s: Floats, cycles: Floats, sine_share: float = 0.1) -> Floats:
    share = cycles % 1
    inhale = random.uniform(0.28, 0.5)
    form = random.integers(5)
    if form == 0 or random.random() < sine_share:
        shape = np.sin(math.pi * share) ** 2
    elif form == 1:
        shape = np.sin(math.pi * share) ** _between(random, 1, 6)
    elif form == 2:
        exhale = random.uniform(0.35, 1 - inhale)
        shape = (
            1 - np.cos(np.interp(share, [0, inhale, inhale + exhale], [0, math.pi, math.tau]))
        ) / 2
    elif form == 3:
        decay = np.exp(-np.maximum(share - inhale, 0) / random.uniform(0.08, 0.25))
        rise = np.sin(math.pi / 2 * np.minimum(share / inhale, 1)) ** random.uniform(1, 2)
        shape = np.where(share < inhale, rise, (decay - decay.min()) / (1 - decay.min()))
    else:
        orders = np.arange(1, random.integers(3, 9))[:, None]
        sizes = orders ** -random.uniform(1.5, 3.5) * np.exp(0.5 * random.normal(size=orders.shape))
        shape = (
            sizes * np.sin(math.tau * orders * share + random.uniform(0, 7, orders.shape))
        ).sum(0) / 2
    depth_mm = _between(random, 0.8, 12) * np.exp(
        _between(random, 0.01, 0.3) * _wander(random, t_s, 0.1)
    )
    return depth_mm * shape


def _beat_times(random: Generator, t_s: Floats, breath_cycles: Floats) -> Floats:
    interval_s = 60 / _between(random, 34, 184)
    count = int(t_s[-1] / interval_s * 1.5) + 6
    nominal_s = interval_s * (np.arange(count) - 2 - random.random())
    # Fast hearts vary less.
    calm = min(1.2, interval_s / 0.8)
    breath = np.sin(math.tau * np.interp(nominal_s, t_s, breath_cycles) + random.uniform(0, 7))
    change = calm * _between(random, 0.003, 0.11) * breath
    change += calm * _between(random, 0.004, 0.05) * _wander(random, nominal_s, 0.12)
    fibrillates = random.random() < 0.05
    change += (0.18 if fibrillates else calm * _between(random, 0.002, 0.035)) * random.normal(
        size=count
    )
    if random.random() < 0.06:
        early = random.integers(count - 1)
        change[early : early + 2] += (-0.4, 0.28)
    return nominal_s[0] + np.cumsum(interval_s * np.exp(change))


def _pulse(random: Generator, t_s: Floats, beats_s: Floats, breath_cycles: Floats) -> Floats:
    beat = np.clip(np.searchsorted(beats_s, t_s) - 1, 1, len(beats_s) - 2)
    share = (t_s - beats_s[beat]) / (beats_s[beat + 1] - beats_s[beat])
    interval_s = float(np.diff(beats_s).mean())
    # Systole shortens with the root of the interval. The last beat's tail is still there.
    since = (
        np.array([t_s - beats_s[beat + shift] for shift in (-1, 0, 1)])
        / min(interval_s, 1.4) ** 0.5
    )

    form = random.random()
    if form < 0.3:
        orders = np.arange(1, random.integers(2, 6))[:, None]
        sizes = orders ** -random.uniform(0.7, 3) * np.exp(0.5 * random.normal(size=orders.shape))
        wall = (sizes * np.sin(math.tau * orders * share + random.uniform(0, 7, orders.shape))).sum(
            0
        )
    else:
        wall = np.zeros(len(t_s))
        for bump in range(random.integers(1, 5)):
            delay, height = (
                (random.uniform(0.1, 0.6), random.normal(0, 0.55)) if bump else (0.12, 1)
            )
            wall += height * np.exp(
                -0.5 * ((since - delay) / _between(random, 0.03, 0.16)) ** 2
            ).sum(0)
    wall /= np.ptp(wall) + dsp.TINY

    if random.random() < 0.65:
        wall = wall * _between(random, 0.15, 1.5) + _ringing(random, since[1], beat, t_s[1])
    breath = np.sin(math.tau * breath_cycles + random.uniform(0, 7))
    size = np.exp(_between(random, 0.02, 0.35) * random.normal(size=len(beats_s)))
    swell = (1 + _between(random, 0.02, 0.7) * breath) * np.interp(t_s, beats_s, size)
    return _between(random, 0.03, 0.5) * wall * swell


def _ringing(random: Generator, since: Floats, beat: np.ndarray, period_s: float) -> Floats:
    """The wall rings when the valves close, and never twice in quite the same way."""
    ringing = np.zeros(len(since))
    likeness = _between(random, 0.1, 3)
    for low_hz, high_hz, size in (
        (4, 11, _between(random, 0.03, 0.5)),
        (11, 35, _between(random, 0.003, 0.08)),
    ):
        for delay, height in ((0.08, 1), (random.uniform(0.36, 0.48), _between(random, 0.1, 1.1))):
            hertz = random.uniform(low_hz, high_hz)
            phases = random.uniform(0, 7) + likeness * random.normal(size=beat[-1] + 1)
            width = max(random.uniform(0.25, 0.8) / hertz, 0.3 * period_s)
            burst = np.exp(-0.5 * ((since - delay) / width) ** 2)
            ringing += size * height * burst * np.sin(math.tau * hertz * since + phases[beat])
    return ringing


def _coloured(random: Generator, t_s: Floats, slope: float, knee_hz: float) -> Floats:
    """Noise whose power falls with this slope beyond the knee, at one size near 1 Hz."""
    hertz = np.fft.rfftfreq(2 * len(t_s), t_s[1])
    shape = ((knee_hz**2 + hertz**2) / (knee_hz**2 + 1)) ** (-slope / 4)
    white = np.fft.rfft(random.normal(size=2 * len(t_s)))
    return np.fft.irfft(white * shape)[: len(t_s)] / (2 * t_s[1]) ** 0.5


def _sway(random: Generator, t_s: Floats) -> Floats:
    if random.random() < 0.2:
        return np.zeros(len(t_s))
    sway = _coloured(random, t_s, random.uniform(2, 4.5), _between(random, 0.05, 0.8))
    sway *= _between(random, 0.004, 0.12) * np.exp(
        random.uniform(0, 0.6) * _wander(random, t_s, 0.4)
    )
    if random.random() < 0.25:
        # Muscles tremble, and things shake, over a broad band.
        carrier = np.sin(math.tau * _between(random, 1, 12) * t_s + 3 * _wander(random, t_s, 0.8))
        sway += _between(random, 0.002, 0.03) * carrier * _wander(random, t_s, 1.0)
    if random.random() < 0.06:
        sway += _between(random, 0.002, 0.05) * np.sin(math.tau * _between(random, 3.3, 50) * t_s)
    for _ in range(random.poisson(_between(random, 0.01, 0.6) * t_s[-1]) * (random.random() < 0.5)):
        near = (t_s - random.uniform(0, t_s[-1])) / _between(random, 0.02, 0.6)
        sway += random.normal(0, 0.7) * (
            np.tanh(near) if random.random() < 0.5 else np.exp(-(near**2))
        )
    return sway


def _distorted(random: Generator, chest_mm: Floats, even_share: float = 0.1) -> Floats:
    """A wrong centre, or a second part of the body in the same bin, bends the phase.

    Bent evenly about its middle, a sine wave gains only every other harmonic.
    """
    if random.random() < 0.4:
        return chest_mm
    offset_rad = random.uniform(0, math.tau)
    if random.random() < even_share:
        offset_rad = math.pi / 2 * random.integers(4)
    pace = random.choice([1, 1, 2, random.random()]) * _RAD_PER_MM
    rival = np.exp(1j * (pace * (chest_mm - chest_mm.mean()) + offset_rad))
    return chest_mm + np.angle(1 + _between(random, 0.02, 0.95) * rival) / _RAD_PER_MM


def _noise(random: Generator, t_s: Floats, breath_cycles: Floats) -> Floats:
    fading = random.uniform(0, 0.7) * np.sin(
        math.tau * random.integers(1, 3) * breath_cycles + random.uniform(0, 7)
    )
    return _between(random, 0.001, 0.07) * random.normal(size=len(t_s)) * np.exp(fading)
