"""Fits the network to made-up chests, and to real ones whose beats an ECG gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from careradar.frames import Floats
from careradar.vitals.alternatives.reconstruction import MODEL_PATH, views
from careradar.vitals.heart.judge import Judge
from careradar_tools.console import progress
from careradar_tools.training.perceptron import fit_perceptron
from careradar_tools.training.pulse.chests import random_chest

Examples = tuple[Floats, Floats]
"""Rows of input, and the wave wanted for each."""

_CHESTS, _QUICK_CHESTS = 4000, 30
_CHEST_S = 10.0
_ROWS_PER_CHEST = 50
_SIZES = (96, 48)
_PASSES = 10
# Real rows are few, so they are repeated up to this share of the made-up ones.
_REAL_SHARE = 0.3


@dataclass(frozen=True)
class RealChest:
    displacement: Floats
    rate_hz: float
    beats_s: Floats


def train(data: Path | None, out: Path | None, quick: bool) -> Path:
    """`data` goes unused, since the recordings with an ECG may not be redistributed.

    `careradar evaluate estimators` trains on them too, split by person, and keeps nothing.
    """
    path = out or MODEL_PATH
    fit(made_up(_QUICK_CHESTS if quick else _CHESTS)).save(path)
    return path


def fit(made: Examples, real: Sequence[Examples] = ()) -> Judge:
    parts = [made]
    if real:
        real_rows = sum(len(rows) for rows, _ in real)
        parts += [*real] * max(1, round(_REAL_SHARE * len(made[0]) / real_rows))
    return fit_perceptron(*_joined(parts), _SIZES, _PASSES)


def made_up(count: int) -> Examples:
    random = np.random.default_rng(0)
    parts = []
    with progress() as bars:
        for _ in bars.track(range(count), description="Making up chests"):
            chest = random_chest(random, _CHEST_S)
            rows, times_s = views(chest.displacement_mm, chest.rate_hz)
            wave = np.zeros(len(rows))
            if chest.fundamental is not None:
                wave = chest.fundamental[np.rint(times_s * chest.rate_hz).astype(int)]
            chosen = random.choice(len(rows), _ROWS_PER_CHEST, replace=False)
            parts.append((rows[chosen], wave[chosen]))
    return _joined(parts)


def aligned(chest: RealChest, network: Judge) -> Examples:
    """An ECG may lag its radar, so its beats are turned to where `network` best finds them.

    The chest is also turned the way up in which it finds them.
    """
    options = []
    for sign in (1, -1):
        rows, times_s = views(sign * chest.displacement, chest.rate_hz)
        inside = (times_s > chest.beats_s[0]) & (times_s < chest.beats_s[-1])
        beats = np.interp(times_s[inside], chest.beats_s, np.arange(len(chest.beats_s)))
        turns = np.exp(2j * np.pi * beats)
        options.append((np.vdot(turns, network.weigh(rows[inside].T)), rows[inside], turns))
    match, rows, turns = max(options, key=lambda option: abs(option[0]))
    return rows, (turns * match / abs(match)).real


def _joined(parts: Iterable[Examples]) -> Examples:
    rows, waves = zip(*parts, strict=True)
    return np.concatenate(rows), np.concatenate(waves).astype(np.float32)
