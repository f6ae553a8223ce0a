"""A small network that weighs one rate's cues. Every rate is weighed by the same one."""

from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

import numpy as np

from careradar.frames import Floats

MODEL_PATH = Path(__file__).with_name("pulse.npz")


@dataclass(frozen=True)
class Judge:
    first: Floats
    first_bias: Floats
    second: Floats
    second_bias: Floats
    last: Floats
    last_bias: Floats

    def layers(self, rows: Floats) -> tuple[Floats, Floats, Floats]:
        """Both hidden layers, and each row's log-likelihood ratio against there being no pulse."""
        inner = np.maximum(rows @ self.first + self.first_bias, 0)
        outer = np.maximum(inner @ self.second + self.second_bias, 0)
        return inner, outer, outer @ self.last + self.last_bias

    def weigh(self, cues: Floats) -> Floats:
        return self.layers(cues.T)[-1].astype(float)

    def save(self, path: Path) -> None:
        np.savez_compressed(path, **asdict(self))


@cache
def load_judge(path: Path = MODEL_PATH) -> Judge:
    with np.load(path, allow_pickle=False) as arrays:
        return Judge(**arrays)
