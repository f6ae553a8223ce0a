"""Finds gates that show someone who is seen better in another: off a wall, or their belly."""

from collections.abc import Collection, Mapping
from itertools import permutations

import numpy as np

from careradar.vitals.dsp import TINY
from careradar.vitals.monitor import ChestMonitor

_LEAST_SHARED_S = 6.0
_ALIKE, _UNLIKE = 0.85, 0.6
# In seconds of likeness. Two people may well breathe in step for half a minute.
_SUREST_ECHO, _SUREST_OTHER = 6, -60


class EchoWatch:
    def __init__(self) -> None:
        self._likeness: dict[tuple[int, int], int] = {}

    def update(
        self, monitors: Mapping[int, ChestMonitor], partners: Collection[set[int]]
    ) -> set[int]:
        """The ids of the gates that are echoes. A verdict stands while nothing can test it."""
        known, self._likeness = self._likeness, {}
        for pair in permutations(monitors, 2):
            if set(pair) in partners:
                continue
            echo, source = (monitors[gate_id] for gate_id in pair)
            likeness = known.get(pair, 0)
            is_candidate = likeness > 0 or (
                echo.place.echo_power < source.place.echo_power and known.get(pair[::-1], 0) <= 0
            )
            if is_candidate:
                likeness = max(_SUREST_OTHER, min(likeness + _vote(echo, source), _SUREST_ECHO))
            self._likeness[pair] = likeness

        echoes = {echo for (echo, _), likeness in self._likeness.items() if likeness > 0}
        for (echo_id, source_id), likeness in known.items():
            # What an echo shows in the instant that its source is lost is no person's.
            if likeness > 0 and echo_id in monitors and source_id not in monitors:
                monitors[echo_id].disown()
        return echoes


def _vote(echo: ChestMonitor, source: ChestMonitor) -> int:
    if not (echo.readings.breathing or source.readings.breathing):
        return 0
    correlation = _correlation(echo, source)
    if correlation is None:
        return -1 if echo.readings.breathing and not source.chest.alive else 0
    if correlation > _ALIKE:
        return 1
    return -1 if correlation < _UNLIKE and echo.shows_life else 0


def _correlation(first: ChestMonitor, second: ChestMonitor) -> float | None:
    if first.window is None or second.window is None or first.window.end_s != second.window.end_s:
        return None
    shared = min(len(first.events.trace), len(second.events.trace))
    lag = round(first.window.rate_hz / 2)
    if shared < _LEAST_SHARED_S * first.window.rate_hz:
        return None
    one, other = (
        trace[lag:] - trace[:-lag]
        for trace in (first.events.trace[-shared:], second.events.trace[-shared:])
    )
    return float(abs(one @ other) / np.sqrt((one @ one) * (other @ other) + TINY))
