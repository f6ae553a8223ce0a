"""Names what happened in each few seconds of maps. It raises no alarm."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from careradar.motion.network import Network, load_network
from careradar.records import Record
from careradar_tools.research.activity.maps import TICK_S, Cues

MODEL_PATH = Path(__file__).with_name("range_doppler.npz")
ACTIVITIES = ("still", "walking", "moving_in_place", "fall")
FALL = ACTIVITIES.index("fall")
WINDOW_TICKS = 30
HOP_TICKS = 5


@dataclass(frozen=True, kw_only=True)
class Spell(Record):
    """A run of windows with one verdict. Its times are those of the windows' ends."""

    type: ClassVar[str] = "classified"

    start_s: float
    duration_s: float
    activity: str
    probability: float
    """The mean over its windows."""
    trained_on: str = "simulation"


def probabilities(
    windows: NDArray[np.float32], network: Network | None = None
) -> NDArray[np.float32]:
    """(tick, window, cue) to (window, activity)."""
    network = network or load_network(MODEL_PATH)
    state = np.tile(network.first_state(), (windows.shape[1], 1))
    for drive in windows @ network.from_input + network.bias:
        state = network.gates(drive, state)[0]
    return softmax(state @ network.to_output + network.output_bias, axis=-1)


def windows_of(ticks: Iterable[tuple[int, Cues]]) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """The last tick's number and (tick, cue). A lost tick repeats the last; a gap starts afresh."""
    recent: deque[Cues] = deque(maxlen=WINDOW_TICKS)
    last = -1
    for number, cues in ticks:
        if number - last > HOP_TICKS:
            recent.clear()
        for tick in range(last + 1 if recent else number, number + 1):
            recent.append(cues if tick == number else recent[-1])
            if len(recent) == WINDOW_TICKS and (tick + 1) % HOP_TICKS == 0:
                yield tick, np.array(recent)
        last = number


def classify(ticks: Iterable[tuple[int, Cues]]) -> Iterator[Spell]:
    def verdicts() -> Iterator[tuple[tuple[int, int], int, float]]:
        for count, (tick, window) in enumerate(windows_of(ticks)):
            chances = probabilities(window[:, None])[0]
            # The second part of the key changes at a gap, which no spell may span.
            yield (int(chances.argmax()), tick - HOP_TICKS * count), tick, float(chances.max())

    for (activity, _), run in itertools.groupby(verdicts(), key=lambda verdict: verdict[0]):
        _, ends, chances = zip(*run, strict=True)
        yield Spell(
            t_s=TICK_S * (ends[-1] + 1),
            start_s=TICK_S * (ends[0] + 1 - HOP_TICKS),
            duration_s=TICK_S * HOP_TICKS * len(ends),
            activity=ACTIVITIES[activity],
            probability=float(np.mean(chances)),
        )
