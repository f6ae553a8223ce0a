"""Runs the chosen estimators on one chest, and keeps only what they are sure of."""

import math
from dataclasses import replace

import numpy as np

from careradar.vitals import registry
from careradar.vitals.estimator import ChestWindow, Estimate
from careradar.vitals.settings import VitalsSettings

_LEAST_WINDOW_S = 7.5
_USUAL_PERIOD_S = 5.0


class Readings:
    def __init__(self, settings: VitalsSettings) -> None:
        self.breathing: Estimate | None = None
        self.heart: Estimate | None = None
        self.period_s = self._earlier_period_s = _USUAL_PERIOD_S
        """Of the last breathing that was measured."""
        self._min_confidence = settings.min_confidence
        self._new_breathing_estimator = registry.load(
            registry.BREATHING, settings.breathing_estimator
        )
        self._new_heart_estimator = registry.load(registry.HEART, settings.heart_estimator)
        self.restart()

    def restart(self) -> None:
        self.restart_breathing()
        self._heart_estimator = self._new_heart_estimator()
        self.heart = None
        self._last_beat_s = -math.inf

    def restart_breathing(self) -> None:
        self._breathing_estimator = self._new_breathing_estimator()
        self._likeliest_breathing_per_min: float | None = None
        self.breathing = None

    def doubt_breathing(self) -> None:
        self.breathing = self._likeliest_breathing_per_min = None
        self.period_s = self._earlier_period_s

    def read_breathing(self, window: ChestWindow) -> None:
        if window.duration_s >= _LEAST_WINDOW_S:
            estimate = self._breathing_estimator.estimate(window)
            self._likeliest_breathing_per_min = estimate.per_min if estimate else None
            self.breathing = self._if_confident(estimate)
        self._earlier_period_s = self.period_s
        if self.breathing:
            self.period_s = 60 / self.breathing.per_min

    def read_heart(self, window: ChestWindow) -> None:
        if window.duration_s >= _LEAST_WINDOW_S:
            window = replace(window, breathing_per_min=self._likeliest_breathing_per_min)
            self.heart = self._if_confident(self._heart_estimator.estimate(window))

    def take_beat_intervals_s(self) -> tuple[float, ...] | None:
        """Those that have not been given yet."""
        beats_s = self.heart.beats_s if self.heart else None
        if self.heart is None or beats_s is None:
            return None
        # Each window times the same beat a little differently.
        is_new = beats_s[1:] > self._last_beat_s + 30 / self.heart.per_min
        self._last_beat_s = float(beats_s[-1])
        return tuple(np.diff(beats_s)[is_new].tolist())

    def _if_confident(self, estimate: Estimate | None) -> Estimate | None:
        return estimate if estimate and estimate.confidence >= self._min_confidence else None
