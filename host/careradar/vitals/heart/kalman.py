"""A Kalman filter over time for estimators that give one raw heart rate a window."""

import math

from careradar.vitals.estimator import Estimate

_WANDER_BPM2_PER_S = 0.5
_GATE_SIGMAS = 3.0
_DISTRUST = 0.2


class HeartTrack:
    """Its confidence is the recent share of raw rates that it could accept."""

    def __init__(self) -> None:
        self._bpm: float | None = None
        self._variance = self._end_s = self._agreement = 0.0

    def update(self, bpm: float, spread_bpm: float, end_s: float) -> Estimate:
        noise = spread_bpm**2
        self._variance += _WANDER_BPM2_PER_S * (end_s - self._end_s)
        self._end_s = end_s
        if self._bpm is None or self._agreement < _DISTRUST:
            self._bpm, self._variance, self._agreement = bpm, noise, 1.5 * _DISTRUST
            return Estimate(bpm, self._agreement)

        surprise = bpm - self._bpm
        accepted = abs(surprise) < _GATE_SIGMAS * math.sqrt(self._variance + noise)
        if accepted:
            gain = self._variance / (self._variance + noise)
            self._bpm += gain * surprise
            self._variance *= 1 - gain
        self._agreement += 0.25 * (accepted - self._agreement)
        return Estimate(self._bpm, self._agreement)
