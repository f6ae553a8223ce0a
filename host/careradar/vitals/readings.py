"""Runs the chosen estimators on one chest, and keeps only what they are sure of."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from careradar.vitals import registry
from careradar.vitals.estimator import ChestWindow, Estimate, Estimator
from careradar.vitals.settings import VitalsSettings

_LEAST_WINDOW_S = 7.5
_USUAL_PERIOD_S = 5.0
# A rate that is sure and steady is looked at less and less often, down to once in this time.
_LONGEST_REST_S = 6.0
_REST_STEP_S = 2.0
_SURE, _HINT = 0.9, 0.3
_STEADY_BREATHING_SHARE, _STEADY_HEART_SHARE = 0.008, 0.02


class _Follower:
    """One estimator, since the moment from which the chest's past is of use to it."""

    def __init__(self, estimator: Callable[[], Estimator], steady_share: float) -> None:
        self._new_estimator = estimator
        self._steady_share = steady_share
        self.restart(-math.inf)

    def restart(self, since_s: float) -> None:
        self.since_s = since_s
        self.latest: Estimate | None = None
        self._estimator = self._new_estimator()
        self._rest_s = 0.0
        self._read_s = -math.inf

    def read(self, window: ChestWindow, at_once: bool) -> bool:
        """Whether there is a new answer."""
        if not at_once and window.end_s - self._read_s < self._rest_s - 0.5:
            return False
        if math.isfinite(self.since_s):
            window = window.last(window.end_s - self.since_s)
        if window.duration_s < _LEAST_WINDOW_S:
            return False
        before, after = self.latest, self._estimator.estimate(window)
        steady = (
            before is not None
            and after is not None
            and after.confidence >= _SURE
            and abs(after.per_min / before.per_min - 1) < self._steady_share
        )
        rest_s = max(self._rest_s, _REST_STEP_S) + _REST_STEP_S
        self._rest_s = min(rest_s, _LONGEST_REST_S) if steady else 0.0
        self.latest, self._read_s = after, window.end_s
        return True


class Readings:
    def __init__(self, settings: VitalsSettings) -> None:
        self._min_confidence = settings.min_confidence
        breathing = registry.load(registry.BREATHING, settings.breathing_estimator)
        self._breathing = _Follower(breathing, _STEADY_BREATHING_SHARE)
        heart = registry.load(registry.HEART, settings.heart_estimator)
        self._heart = _Follower(heart, _STEADY_HEART_SHARE)
        self.period_s = _USUAL_PERIOD_S
        """Of the last breathing that was believed."""
        self._last_beat_s = -math.inf

    @property
    def breathing(self) -> Estimate | None:
        return self._if_confident(self._breathing.latest)

    @property
    def heart(self) -> Estimate | None:
        return self._if_confident(self._heart.latest)

    @property
    def seems_to_breathe(self) -> bool:
        """Gasps and uneven breaths may give no rate for minutes."""
        latest = self._breathing.latest
        return latest is not None and latest.confidence >= min(_HINT, self._min_confidence)

    @property
    def breathing_since_s(self) -> float:
        return self._breathing.since_s

    def restart(self, since_s: float) -> None:
        self._breathing.restart(since_s)
        self._heart.restart(since_s)

    def forget_breathing_before(self, t_s: float) -> None:
        if t_s > self._breathing.since_s:
            self._breathing.restart(t_s)

    def forget_heart_before(self, t_s: float) -> None:
        if t_s > self._heart.since_s:
            self._heart.restart(t_s)

    def drop_heart(self) -> None:
        self._heart.latest = None

    def read_breathing(
        self, window: ChestWindow, at_once: bool, believed: Callable[[Estimate], bool]
    ) -> None:
        if self._breathing.read(window, at_once) and (estimate := self._breathing.latest):
            if not believed(estimate):
                self._breathing.latest = None
            elif self.breathing:
                self.period_s = 60 / estimate.per_min

    def read_heart(self, window: ChestWindow, at_once: bool) -> None:
        # Even an unsure breathing rate says where not to look for a pulse.
        likeliest = self._breathing.latest
        per_min = likeliest.per_min if likeliest else None
        self._heart.read(replace(window, breathing_per_min=per_min), at_once)

    def take_beat_intervals_s(self) -> tuple[float, ...] | None:
        """Those that have not been given yet."""
        heart = self.heart
        if heart is None or heart.beats_s is None:
            return None
        # Each window times the same beat a little differently.
        is_new = heart.beats_s[1:] > self._last_beat_s + 30 / heart.per_min
        self._last_beat_s = float(heart.beats_s[-1])
        return tuple(np.diff(heart.beats_s)[is_new].tolist())

    def _if_confident(self, estimate: Estimate | None) -> Estimate | None:
        return estimate if estimate and estimate.confidence >= self._min_confidence else None
