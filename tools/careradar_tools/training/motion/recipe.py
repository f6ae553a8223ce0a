"""Simulates stories, and fits the network to them."""

from pathlib import Path

import numpy as np

from careradar.motion.network import MODEL_PATH, Network
from careradar_tools.console import progress
from careradar_tools.training.motion import fitting
from careradar_tools.training.motion.blemishes import observe
from careradar_tools.training.motion.examples import example_of
from careradar_tools.training.motion.stories import random_story

_STORIES, _QUICK_STORIES = 3000, 12
_STEPS, _QUICK_STEPS = 2500, 20


def train(data: Path | None, out: Path | None, quick: bool) -> Path:
    """No public recording of a fall is licensed for use in a product, so `data` goes unused."""
    with progress() as bars:
        seeds = bars.track(range(_QUICK_STORIES if quick else _STORIES), description="Simulating")
        examples = [example for seed in seeds if (example := simulated_example(seed))]
    path = out or MODEL_PATH
    fit_afresh(examples, _QUICK_STEPS if quick else _STEPS).save(path)
    return path


def simulated_example(seed: int) -> fitting.Example | None:
    story = random_story(seed)
    return example_of(*observe(story, seed), story)


def fit_afresh(examples: list[fitting.Example], steps: int) -> Network:
    random = np.random.default_rng(0)
    return fitting.fit(fitting.new_network(random), examples, steps, random)
