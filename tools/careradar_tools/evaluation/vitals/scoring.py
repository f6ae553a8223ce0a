"""Readings against their references, a second at a time."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from careradar.frames import Floats
from careradar.vitals.records import Vitals
from careradar.vitals.settings import VitalsSettings
from careradar_tools.evaluation.vitals.trials import Sign, Trial

TOLERANCE: dict[Sign, float] = {"breathing": 2.0, "heart": 5.0}

Reading = tuple[float, float | None]
"""A rate, and the confidence given with it."""
Method = Callable[[Trial, Sign], tuple[dict[int, Reading], float]]
"""Gives readings by whole second, and the CPU seconds spent."""


def product(estimator: str) -> Method:
    def method(trial: Trial, sign: Sign) -> tuple[dict[int, Reading], float]:
        records, cpu_s = trial.play(VitalsSettings.model_validate({f"{sign}_estimator": estimator}))
        readings: dict[int, Reading] = {}
        for record in records:
            if isinstance(record, Vitals):
                rate = record.heart_bpm if sign == "heart" else record.breathing_per_min
                if rate is not None:
                    readings[round(record.t_s)] = rate, getattr(record, f"{sign}_confidence")
        return readings, cpu_s

    return method


@dataclass
class Score:
    """One entry for each second that has a reference. A missing reading is NaN."""

    truths: list[float] = field(default_factory=list)
    rates: list[float] = field(default_factory=list)
    confidences: list[float] = field(default_factory=list)
    people: list[str] = field(default_factory=list)
    first_readings_s: list[float] = field(default_factory=list)
    cpu_s: float = 0.0
    signal_s: float = 0.0

    def add(self, trial: Trial, sign: Sign, method: Method) -> None:
        readings, cpu_s = method(trial, sign)
        self.cpu_s += cpu_s
        self.signal_s += trial.duration_s
        self.first_readings_s.append(min(readings, default=math.inf))
        for second in range(math.ceil(trial.scored_from_s), round(trial.duration_s) + 1):
            truth = trial.truths[sign](second)
            if truth is not None:
                rate, confidence = readings.get(second, (math.nan, None))
                self.truths.append(truth)
                self.rates.append(rate)
                self.confidences.append(math.nan if confidence is None else confidence)
                self.people.append(trial.person)

    def constant_guess(self) -> "Score":
        """The best single answer, chosen with hindsight."""
        guess = float(np.median(self.truths))
        return Score(self.truths, [guess] * len(self.truths), people=self.people)

    def errors(self, person: str | None = None) -> Floats:
        errors = np.subtract(self.rates, self.truths)
        return errors if person is None else errors[np.array(self.people) == person]

    def mae(self, person: str | None = None) -> float | None:
        return _mean(np.abs(self.errors(person)))

    def coverage(self, person: str | None = None) -> float:
        return float(np.isfinite(self.errors(person)).mean())

    def share_within(self, tolerance: float) -> float | None:
        errors = self.errors()
        return _mean(np.abs(errors[np.isfinite(errors)]) <= tolerance)


def score(trials: Iterable[Trial], sign: Sign, estimator: str = "fused") -> Score:
    result = Score()
    for trial in trials:
        result.add(trial, sign, product(estimator))
    return result


def _mean(values: np.ndarray) -> float | None:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else None
