"""A gated recurrent unit with a linear read-out, small enough to step four times a second."""

import functools
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from careradar.frames import Floats

MODEL_PATH = Path(__file__).with_name("posture.npz")


@dataclass(frozen=True)
class Network:
    """The columns of the first three arrays are reset gate, update gate and candidate."""

    from_input: Floats
    from_state: Floats
    bias: Floats
    to_output: Floats
    output_bias: Floats

    def first_state(self) -> Floats:
        return np.zeros(len(self.from_state), dtype=self.bias.dtype)

    def gates(self, drive: Floats, state: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Next state, both gates, candidate and recalled state. `drive` is the weighted input."""
        size = state.shape[-1]
        recalled = state @ self.from_state
        opened = 0.5 + 0.5 * np.tanh(drive[..., : 2 * size] + recalled[..., : 2 * size])
        recalled = recalled[..., 2 * size :]
        candidate = np.tanh(drive[..., 2 * size :] + opened[..., :size] * recalled)
        return state + opened[..., size:] * (candidate - state), opened, candidate, recalled

    def step(self, cues: list[float], state: Floats) -> tuple[list[float], Floats]:
        """The logits, and the next state."""
        drive = np.array(cues, dtype=state.dtype) @ self.from_input + self.bias
        state = self.gates(drive, state)[0]
        return (state @ self.to_output + self.output_bias).tolist(), state

    def save(self, path: Path) -> None:
        np.savez_compressed(path, **asdict(self))


@functools.cache
def load_network(path: Path = MODEL_PATH) -> Network:
    with np.load(path, allow_pickle=False) as arrays:
        return Network(**arrays)
