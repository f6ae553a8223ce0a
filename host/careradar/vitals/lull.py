"""Stretches in which a trace stays within a band."""

import numpy as np

from careradar.frames import Floats


class Lull:
    def __init__(self) -> None:
        self.start_s: float | None = None

    def update(
        self, trace: Floats, rate_hz: float, end_s: float, band: float, span_s: float
    ) -> tuple[float, float] | None:
        """A lull lasts while every `span_s` of it fits the band, so slow drift does not end it.

        Returns the start and the end of one that has just ended.
        """
        within_s = samples_within(trace[::-1], band) / rate_hz
        if within_s >= span_s:
            if self.start_s is None:
                self.start_s = end_s - within_s
            return None
        if self.start_s is None:
            return None
        start_s, self.start_s = self.start_s, None
        recent = trace[-round(span_s * rate_hz) :]
        return start_s, end_s - (len(recent) - samples_within(recent, band)) / rate_hz


def samples_within(trace: Floats, band: float) -> int:
    excursion = np.maximum.accumulate(trace) - np.minimum.accumulate(trace)
    return int(excursion.searchsorted(band))


def goes_and_returns(trace: Floats, band: float) -> bool:
    """As a breath does, and a shift of the body or a slip of the phase does not."""
    rise = (trace - np.minimum.accumulate(trace)).max()
    fall = (np.maximum.accumulate(trace) - trace).max()
    return bool(min(rise, fall) >= band)
