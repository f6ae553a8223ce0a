"""Simulates clips, and fits the network to their windows."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.special import softmax

from careradar.motion.network import Network
from careradar_tools.console import progress
from careradar_tools.research.activity.classifier import ACTIVITIES, MODEL_PATH
from careradar_tools.research.activity.maps import CUES, OFFSETS_M, SPEEDS_MPS
from careradar_tools.training import recurrent
from careradar_tools.training.range_doppler.clips import ACTS, Clip, random_clip

CLIPS = 900
"""Their seeds count from 0, so a higher seed gives a person and room that training never saw."""

_ACTS = (*ACTS, "fall", "fall", "walk")
_STEPS = 3000
_QUICK_STEPS = 60
_SIZE = 48
_BATCH = 64
_LEARNING_RATE = 0.006
_WEIGHT_DECAY = 0.1
_CUE_NOISE = 0.04


def train(data: Path | None, out: Path | None, quick: bool) -> Path:
    """No public recordings hold raw samples of falls, so `data` goes unused."""
    seeds = range(len(_ACTS) if quick else CLIPS)
    with progress() as bars:
        clips = [
            random_clip(_ACTS[seed % len(_ACTS)], seed)
            for seed in bars.track(seeds, description="Simulating")
        ]
    path = out or MODEL_PATH
    fit(clips, _QUICK_STEPS if quick else _STEPS).save(path)
    return path


def fit(clips: Sequence[Clip], steps: int) -> Network:
    random = np.random.default_rng(0)
    windows = np.concatenate([clip.windows for clip in clips])
    right = np.concatenate([clip.right for clip in clips])
    telling = np.flatnonzero(~right.all(axis=1))

    def next_batch() -> tuple[np.ndarray, recurrent.Loss]:
        chosen = random.choice(telling, _BATCH)
        inputs = _varied(windows[chosen].swapaxes(0, 1), random)
        return inputs, lambda logits: _loss(logits, right[chosen])

    network = recurrent.new_network(CUES, _SIZE, len(ACTIVITIES), random)
    return recurrent.descend(network, next_batch, steps, _LEARNING_RATE, _WEIGHT_DECAY)


def _loss(logits: np.ndarray, right: np.ndarray) -> tuple[float, np.ndarray]:
    """Cross-entropy of the set of right answers at the last tick, and its slope."""
    chances = softmax(logits[-1], axis=-1)
    share = (chances * right).sum(axis=-1, keepdims=True) + 1e-12
    slope = np.zeros_like(logits)
    slope[-1] = chances * (1 - right / share) / len(right)
    return float(-np.log(share).mean()), slope


def _varied(windows: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Real limbs echo more or less than simulated ones, so no contrast may be relied on."""
    cells = len(SPEEDS_MPS) * len(OFFSETS_M)
    contrast = np.exp(0.3 * random.standard_normal((windows.shape[1], 1), np.float32))
    varied = np.ascontiguousarray(windows)
    varied[..., :cells] **= contrast
    return varied + _CUE_NOISE * random.standard_normal(varied.shape, np.float32) * (varied > 0)
