"""Makes up channels, labels each by whether its peak is the heart rate, and fits the network."""

from pathlib import Path

import numpy as np

from careradar.frames import Floats
from careradar.vitals.alternatives.channel_choice import (
    MODEL_PATH,
    SAME_RATE_BPM,
    WINDOW_S,
    describe,
)
from careradar_tools.console import progress
from careradar_tools.training.perceptron import fit_perceptron
from careradar_tools.training.pulse.chests import random_chest

_EXAMPLES, _QUICK_EXAMPLES = 5000, 60
_SIZES = (32, 16)
_PASSES = 60


def train(data: Path | None, out: Path | None, quick: bool) -> Path:
    """`data` goes unused: no public recording with an ECG has channels that differ."""
    path = out or MODEL_PATH
    fit_perceptron(*examples(_QUICK_EXAMPLES if quick else _EXAMPLES), _SIZES, _PASSES).save(path)
    return path


def examples(count: int, seed: int = 0) -> tuple[Floats, np.ndarray]:
    random = np.random.default_rng(seed)
    rows, answers = [], []
    with progress() as bars:
        for _ in bars.track(range(count), description="Making up channels"):
            chest = random_chest(random, min(WINDOW_S, random.uniform(8, 2 * WINDOW_S)))
            bpm, cues = describe(chest.displacement_mm, chest.rate_hz, chest.breathing_per_min)
            rows.append(cues)
            answers.append(abs(bpm - (chest.heart_bpm or np.inf)) <= SAME_RATE_BPM)
    return np.array(rows), np.array(answers)
