"""Detection at a constant false-alarm rate, along range and along Doppler."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Levels = NDArray[np.float32]

BOTH_SIDES, GREATER_SIDE, SMALLER_SIDE = range(3)


@dataclass(frozen=True, kw_only=True)
class Cfar:
    """One direction's test, as `cfarCfg` describes it."""

    averaging: int
    window: int
    guard: int
    wraps: bool
    threshold_db: float
    peaks_only: bool

    def noise_db(self, levels_db: Levels) -> Levels:
        """What surrounds each cell along the first axis. Near an end, the other side serves."""
        count = len(levels_db)
        guard = min(self.guard, count // 4)
        window = max(1, min(self.window, (count - 1) // 2 - guard))
        reach = guard + window

        rows = np.arange(-reach - 1, count + reach)
        sums = np.cumsum(levels_db.take(rows, axis=0, mode="wrap"), axis=0)
        means = (sums[window:] - sums[:-window]) / np.float32(window)
        before, after = means[:count], means[-count:].copy()
        if not self.wraps:
            before[:reach] = after[:reach]
            after[-reach:] = before[-reach:]

        if self.averaging == BOTH_SIDES:
            return (before + after) / 2
        return (np.maximum if self.averaging == GREATER_SIDE else np.minimum)(before, after)

    def margin_db(self, levels_db: Levels) -> Levels:
        """Each cell's height above its surroundings, or minus infinity where the test fails."""
        above_db = levels_db - self.noise_db(levels_db)
        passed = above_db > self.threshold_db
        if self.peaks_only:
            passed &= levels_db >= np.roll(levels_db, 1, axis=0)
            passed &= levels_db > np.roll(levels_db, -1, axis=0)
        return np.where(passed, above_db, np.float32(-np.inf))


ALONG_RANGE = Cfar(
    averaging=SMALLER_SIDE, window=8, guard=4, wraps=False, threshold_db=15, peaks_only=False
)
ALONG_DOPPLER = Cfar(
    averaging=BOTH_SIDES, window=4, guard=2, wraps=True, threshold_db=12, peaks_only=True
)
