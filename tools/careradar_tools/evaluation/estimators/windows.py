"""An estimator by itself, without the stage's checks for movement and life."""

import math
from collections.abc import Iterator
from dataclasses import replace

from careradar.frames import Floats, Sensor
from careradar.vitals.breathing.fused import FusedBreathing
from careradar.vitals.estimator import ChestWindow, Estimate, Estimator
from careradar.vitals.history import KEPT_S

_FIRST_S, _EVERY_S = 8, 2
_WAVELENGTH_MM = Sensor(1).wavelength_mm

Timed = tuple[float, Estimate | None]


def growing_windows(
    channels_mm: Floats, rate_hz: float, wavelength_mm: float = _WAVELENGTH_MM
) -> list[ChestWindow]:
    """As the stage would give them, with the default's breathing rate."""
    channels_mm = channels_mm.reshape(len(channels_mm), -1)
    breathing = FusedBreathing()
    windows = []
    for end_s in range(_FIRST_S, int(len(channels_mm) / rate_hz) + 1, _EVERY_S):
        seen = channels_mm[: round(end_s * rate_hz)]
        window = ChestWindow(
            end_s=end_s,
            rate_hz=rate_hz,
            wavelength_mm=wavelength_mm,
            displacement_mm=seen.mean(axis=1),
            channels_mm=seen,
        ).last(KEPT_S)
        estimate = breathing.estimate(window)
        windows.append(replace(window, breathing_per_min=estimate.per_min if estimate else None))
    return windows


def follow(estimator: Estimator, windows: list[ChestWindow]) -> Iterator[Timed]:
    for window in windows:
        yield window.end_s, estimator.estimate(window)


def last_rate(estimator: Estimator, windows: list[ChestWindow]) -> float:
    """However unsure it is, as in the sources. NaN if there is none."""
    *_, (_, estimate) = follow(estimator, windows)
    return estimate.per_min if estimate else math.nan
