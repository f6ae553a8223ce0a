"""Makes up chests, and fits the judge to pick out each one's heart rate."""

import math
from dataclasses import astuple
from pathlib import Path

import numpy as np
from scipy.special import softmax

from careradar.frames import Floats
from careradar.vitals.heart.cues import RATES_BPM, STEP, cues
from careradar.vitals.heart.fused import WINDOW_S
from careradar.vitals.heart.judge import MODEL_PATH, Judge
from careradar_tools.console import progress
from careradar_tools.training.pulse.chests import PULSELESS_SHARE, random_chest

_EXAMPLES, _QUICK_EXAMPLES = 24_000, 100
_PASSES = 8
_BATCH = 32
_SIZES = (48, 24)
_LEARNING_RATE = 0.005
_WEIGHT_DECAY = 0.02
# With this for the score of having no pulse, the judge's scores are likelihood ratios.
_NO_PULSE = math.log(len(RATES_BPM) * PULSELESS_SHARE / (1 - PULSELESS_SHARE))


def train(data: Path | None, out: Path | None, quick: bool) -> Path:
    """`data` goes unused, so that every real recording is a fair test."""
    path = out or MODEL_PATH
    fit(*examples(_QUICK_EXAMPLES if quick else _EXAMPLES)).save(path)
    return path


def examples(count: int, seed: int = 0) -> tuple[Floats, Floats]:
    """Cues by (example, rate, cue), and the right answers. The last answer is "no pulse"."""
    random = np.random.default_rng(seed)
    inputs = np.empty(0)
    answers = np.zeros((count, len(RATES_BPM) + 1), dtype=np.float32)
    with progress() as bars:
        for index in bars.track(range(count), description="Making up chests"):
            chest = random_chest(random, min(WINDOW_S, int(random.integers(8, 2 * int(WINDOW_S)))))
            found = cues(chest.displacement_mm, chest.rate_hz, chest.breathing_per_min).T
            if index == 0:
                inputs = np.empty((count, *found.shape), dtype=np.float16)
            inputs[index] = found
            if chest.heart_bpm is None:
                answers[index, -1] = 1
            else:
                answers[index, :-1] = softmax(-((np.log(RATES_BPM / chest.heart_bpm) / STEP) ** 2))
    return inputs, answers


def fit(inputs: Floats, answers: Floats) -> Judge:
    random = np.random.default_rng(0)
    arrays = []
    for rows, columns in zip((inputs.shape[-1], *_SIZES), (*_SIZES, None), strict=True):
        shape = (rows, columns) if columns else (rows,)
        arrays.append(random.normal(0, rows**-0.5, shape).astype(np.float32))
        arrays.append(np.zeros(columns or 1, dtype=np.float32))
    judge = Judge(*arrays)

    means = [np.zeros_like(array) for array in arrays]
    squares = [np.zeros_like(array) for array in arrays]
    steps = _PASSES * len(inputs) // _BATCH
    for step in range(1, steps + 1):
        chosen = random.integers(len(inputs), size=_BATCH)
        slopes = astuple(gradient(judge, inputs[chosen].astype(np.float32), answers[chosen]))
        rate = _LEARNING_RATE * min(step / 50, 1) * (1 - (step - 1) / steps)
        for array, slope, mean, square in zip(arrays, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            array -= rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
            array *= 1 - rate * _WEIGHT_DECAY
    return judge


def chances(scores: Floats) -> Floats:
    """Of each rate, and last of there being no pulse."""
    return softmax(np.pad(scores, ((0, 0), (0, 1)), constant_values=_NO_PULSE), axis=1)


def gradient(judge: Judge, inputs: Floats, answers: Floats) -> Judge:
    """Of the mean cross-entropy."""
    rows = inputs.reshape(-1, inputs.shape[-1])
    inner, outer, scores = judge.layers(rows)
    d_scores = (chances(scores.reshape(len(inputs), -1)) - answers)[:, :-1].ravel() / len(inputs)
    d_outer = np.outer(d_scores, judge.last) * (outer > 0)
    d_inner = d_outer @ judge.second.T * (inner > 0)
    return Judge(
        rows.T @ d_inner,
        d_inner.sum(axis=0),
        inner.T @ d_outer,
        d_outer.sum(axis=0),
        d_scores @ outer,
        d_scores.sum(keepdims=True),
    )
