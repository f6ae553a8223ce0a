"""Runs the chosen estimators on one chest, and keeps only what they are sure of."""

from dataclasses import replace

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

    def _if_confident(self, estimate: Estimate | None) -> Estimate | None:
        return estimate if estimate and estimate.confidence >= self._min_confidence else None
