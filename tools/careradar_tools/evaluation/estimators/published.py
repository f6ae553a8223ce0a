"""The chests of Vo Dai (2022), and simulations of what Trange and Foroughian (2021) measured."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from careradar.frames import Floats
from careradar.vitals import dsp, registry
from careradar.vitals.estimator import ChestWindow
from careradar.vitals.heart import pulse
from careradar_tools.evaluation.estimators.windows import growing_windows, last_rate
from careradar_tools.evaluation.scoreboard import Cell
from careradar_tools.simulator import Breathing, Heart

_RATE_HZ = 20
_TIMES_S = np.arange(20 * _RATE_HZ) / _RATE_HZ
_NOISE_MM = 0.02
_WITHIN_PER_MIN = 3.0
_REGISTRIES = {"breathing": registry.BREATHING, "heart": registry.HEART}
# The sources' own bands, a minute.
_PLAIN_BANDS = {"breathing": (6, 36), "heart": (48, 150)}
# The source does not give the breathing rate. At 21.6 a minute the pulse is on a harmonic too.
_HARMONICS_MM = {
    "86.5 bpm, fourth harmonic at 108": (3, 0.8, 0.1, 0.15, 0.1),
    "86.5 bpm, fifth harmonic at 108": (3, 0.8, 0.3, 0.05, 0.15, 0.1),
}

Example = tuple[list[ChestWindow], dict[str, float]]
"""The windows of 20 s of one chest, and its true rates."""


@dataclass(frozen=True)
class SwayingChest:
    inhale_s: float
    exhale_s: float
    decay_s: float
    breath_mm: float
    heart_hz: float
    beat_mm: float
    sways: Sequence[Sequence[float]]
    """Each one's height in mm, its length in seconds, and the seconds since the last ended."""

    def example(self, random: Generator) -> Example:
        period_s = self.inhale_s + self.exhale_s
        into_s = (_TIMES_S + random.uniform(0, period_s)) % period_s
        rest = math.exp(-self.exhale_s / self.decay_s)
        chest_mm = self.breath_mm * np.where(
            into_s <= self.inhale_s,
            into_s * (period_s - into_s) / (self.inhale_s * self.exhale_s),
            (np.exp((self.inhale_s - into_s) / self.decay_s) - rest) / (1 - rest),
        )
        chest_mm += self.beat_mm * np.sin(math.tau * (self.heart_hz * _TIMES_S + random.random()))
        end_s = 0.0
        for height_mm, length_s, gap_s in self.sways:
            end_s += gap_s + length_s
            knots_s = end_s - length_s * np.array([1, 0.5, 0])
            chest_mm += np.interp(_TIMES_S, knots_s, [0, height_mm, 0])
        truths = {"breathing": 60 / period_s, "heart": 60 * self.heart_hz}
        return growing_windows(_noisy(chest_mm, random), _RATE_HZ), truths


CHESTS = {
    "A": SwayingChest(1.95, 1.95, 0.27, 4.3, 1.1, 0.15, [(11, 1.1, 2.9), (12, 1, 9.7)]),
    "B": SwayingChest(1.73, 3.71, 0.23, 7.65, 1.48, 0.25, [(10.1, 1.4, 6.85), (6.2, 1.41, 7.14)]),
    "C": SwayingChest(1.6, 3.47, 0.21, 3.96, 1.5, 0.15, [(5.6, 3.6, 2.38), (9.8, 3.3, 7.84)]),
}


def drawn_chest(random: Generator) -> SwayingChest:
    """From the ranges on which the source tested its reconstruction."""
    period_s, inhale = 60 / random.uniform(8, 20), random.uniform(0.3, 0.5)
    decay_s, breath_mm, bpm, beat_mm = random.uniform((0.1, 1, 50, 0.1), (0.3, 12, 100, 0.5))
    sways = random.uniform((5, 1, 2), (12, 4, 10), (random.integers(4), 3)).tolist()
    inhale_s = inhale * period_s
    return SwayingChest(inhale_s, period_s - inhale_s, decay_s, breath_mm, bpm / 60, beat_mm, sways)


def swaying(trials: int) -> Iterator[list[Cell]]:
    random = np.random.default_rng(0)
    sets = [[chest.example(random) for _ in range(trials)] for chest in CHESTS.values()]
    sets.append([drawn_chest(random).example(random) for _ in range(10 * trials)])
    for sign, names in _REGISTRIES.items():
        for name in (None, *names):
            errors = [_errors(examples, sign, name) for examples in sets]
            shares = [100 * float((one <= _WITHIN_PER_MIN).mean()) for one in errors]
            yield [sign, _label(name), *shares, _over_known(errors[-1])]


def seated(trials: int) -> Iterator[list[Cell]]:
    """Trange compares the peak of a plain FFT with that of a chirp-Z transform."""
    random = np.random.default_rng(0)
    examples = [_resting(random, seed) for seed in range(trials)]
    published = {"breathing": (0.66, 0.27), "heart": (3.85, 3.49)}
    for sign, (plain, zoomed) in published.items():
        zoom_errors = [_zoomed_rate(windows[-1], sign) - rates[sign] for windows, rates in examples]
        for label, errors, figure in (
            (_label(None), _errors(examples, sign, None), plain),
            ("chirp-Z", np.abs(zoom_errors), zoomed),
            (_label("autocorrelation"), _errors(examples, sign, "autocorrelation"), None),
            (_label("fused"), _errors(examples, sign, "fused"), None),
        ):
            mean_square = _over_known(errors**2)
            rmse = None if mean_square is None else mean_square**0.5
            yield [sign, label, figure, rmse, float(np.median(np.nan_to_num(errors, nan=np.inf)))]


def harmonic_and_diversity(trials: int) -> Iterator[list[Cell]]:
    """Foroughian's two findings: a harmonic that fools the FFT, and combining unequal channels."""
    random = np.random.default_rng(0)
    for case, sizes_mm in _HARMONICS_MM.items():
        fooling = [_under_a_harmonic(sizes_mm, random) for _ in range(trials)]
        for name, figure in ((None, 21.3), ("state_space", 2.1), ("fused", None)):
            yield [case, _label(name), figure, _over_known(_errors(fooling, "heart", name))]

    errors = []
    for seed in range(trials):
        windows, truths = _resting(random, seed, noises_mm=np.array([0.03, 0.1, 0.3, 0.6]))
        window = windows[-1]
        signals = window.channels_mm[:, 0], window.channels_mm[:, -1], pulse.heart_band_mm(window)
        errors.append([abs(_plain_rate(one, "heart") - truths["heart"]) for one in signals])
    labels = "best channel", "worst channel", "ratio combining"
    for label, figure, error in zip(labels, (0, 42, 4), np.mean(errors, axis=0), strict=True):
        yield ["four unequal channels, plain FFT", label, figure, float(error)]


def _resting(random: Generator, seed: int, noises_mm: Floats | None = None) -> Example:
    breathing = Breathing(random.uniform(10, 20), seed=seed)
    heart = Heart(random.uniform(55, 90), 0.3, seed=seed)
    chest_mm = breathing.displacement_mm(_TIMES_S) + heart.displacement_mm(_TIMES_S)
    truths = {"breathing": breathing.mean_rate(0, 20), "heart": heart.mean_rate(0, 20)}
    return growing_windows(_noisy(chest_mm, random, noises_mm), _RATE_HZ), truths


def _under_a_harmonic(sizes_mm: Sequence[float], random: Generator) -> Example:
    """The last harmonic but one lies at 108 a minute, and is a little taller than the pulse."""
    orders = np.arange(1, len(sizes_mm) + 1)[:, None]
    breathing_hz = 108 / 60 / (len(sizes_mm) - 1)
    angles = math.tau * (orders * breathing_hz * _TIMES_S + random.random(orders.shape))
    chest_mm = sizes_mm @ np.sin(angles)
    chest_mm += 0.12 * np.sin(math.tau * (86.5 / 60 * _TIMES_S + random.random()))
    return growing_windows(_noisy(chest_mm, random), _RATE_HZ), {"heart": 86.5}


def _noisy(chest_mm: Floats, random: Generator, noises_mm: Floats | None = None) -> Floats:
    noises_mm = np.array([_NOISE_MM]) if noises_mm is None else noises_mm
    return chest_mm[:, None] + noises_mm * random.normal(size=(len(chest_mm), len(noises_mm)))


def _errors(examples: list[Example], sign: str, name: str | None) -> Floats:
    def rate(windows: list[ChestWindow]) -> float:
        if name is None:
            return _plain_rate(windows[-1].displacement_mm, sign)
        return last_rate(registry.load(_REGISTRIES[sign], name)(), windows)

    return np.abs([rate(windows) - truths[sign] for windows, truths in examples])


def _plain_rate(chest_mm: Floats, sign: str) -> float:
    """The tallest bin, without padding."""
    power = np.abs(np.fft.rfft((chest_mm - chest_mm.mean()) * dsp.taper(len(chest_mm))))
    per_min = 60 * np.fft.rfftfreq(len(chest_mm), 1 / _RATE_HZ)
    low, high = _PLAIN_BANDS[sign]
    return float(per_min[(power * ((per_min >= low) & (per_min <= high))).argmax()])


def _zoomed_rate(window: ChestWindow, sign: str) -> float:
    chest_mm = window.displacement_mm
    return dsp.zoom_peak(chest_mm, _RATE_HZ, _plain_rate(chest_mm, sign), 3.0)


def _label(name: str | None) -> str:
    return "plain FFT" if name is None else f"`{name}`"


def _over_known(errors: Floats) -> float | None:
    known = errors[np.isfinite(errors)]
    return float(known.mean()) if len(known) else None
