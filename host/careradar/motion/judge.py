"""Judges posture and falls, tick by tick, with the learned sequence model."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from careradar.motion.cues import CueMaker
from careradar.motion.floor import Floor
from careradar.motion.network import Network, load_network
from careradar.motion.sighting import Sighting

POSTURES = ("walking", "standing", "moving_in_place", "sitting", "lying", "on_floor")
"""`lying` is on a bed or sofa."""


class Verdict(NamedTuple):
    fell: float
    """The chance that they landed from a fall in the last moments."""
    postures: dict[str, float]
    """The chance of each of `POSTURES`."""


class Judge(Protocol):
    """One for each body. It is shown every tick, until some seconds after the last sighting."""

    def observe(self, now_s: float, sighting: Sighting | None, floor: Floor) -> Verdict: ...


JudgeMaker = Callable[[Sighting], Judge]
"""Is given the body's first sighting."""


class NetworkJudge:
    def __init__(self, first: Sighting, network: Network | None = None) -> None:
        self._network = network or load_network()
        self._state = self._network.first_state()
        self._cues = CueMaker(first)

    def observe(self, now_s: float, sighting: Sighting | None, floor: Floor) -> Verdict:
        cues = self._cues.cues(sighting, floor)
        (fell, *logits), self._state = self._network.step(cues, self._state)
        odds = [math.exp(logit) for logit in logits]
        total = sum(odds)
        return Verdict(
            1 / (1 + math.exp(-fell)),
            {name: one / total for name, one in zip(POSTURES, odds, strict=True)},
        )
