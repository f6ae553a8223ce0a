"""Pauses and shallow breathing, against the running depth of one chest's breaths."""

from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np

from careradar.frames import Floats
from careradar.vitals.dsp import TINY, smooth
from careradar.vitals.estimator import ChestWindow
from careradar.vitals.settings import VitalsSettings

# Long enough to flatten most of a pulse, and short enough to keep half of the fastest breathing.
_SMOOTHING_S = 1.4
_BASELINE_S = 120
_LEAST_BASELINE_S = 4
# Longer than the rest between two slow breaths, and short enough to ignore drift.
_QUIET_S = 6.0
# What a pulse may leave after smoothing. It matters only where breaths are very small.
_PULSE_MM = 0.25
_MOST_PULSE_SHARE = 1.75
# Shallow breathing that lasts this long is the new normal.
_LONGEST_SHALLOW_S = 120.0


@dataclass(frozen=True, slots=True)
class Spell:
    kind: str
    start_s: float
    end_s: float


class _Lull:
    """Follows stretches in which the chest stays within a band."""

    def __init__(self) -> None:
        self.start_s: float | None = None

    def update(
        self, trace: Floats, rate_hz: float, end_s: float, band_mm: float, span_s: float
    ) -> tuple[float, float] | None:
        """Returns the start and the end of a stretch that has just ended."""
        within_s = _samples_within(trace[::-1], band_mm) / rate_hz
        if within_s >= span_s:
            if self.start_s is None:
                self.start_s = end_s - within_s
            return None
        if self.start_s is None:
            return None
        start_s, self.start_s = self.start_s, None
        recent = trace[-round(span_s * rate_hz) :]
        return start_s, end_s - (len(recent) - _samples_within(recent, band_mm)) / rate_hz


def _samples_within(trace: Floats, band_mm: float) -> int:
    excursion = np.maximum.accumulate(trace) - np.minimum.accumulate(trace)
    return int(excursion.searchsorted(band_mm))


class EventWatch:
    def __init__(self, settings: VitalsSettings) -> None:
        self.trace: Floats = np.empty(0)
        """The displacement without the pulse."""
        self.resumed_s = -np.inf
        """When the chest last began to move after a pause."""
        self._settings = settings
        self._end_s = 0.0
        self._depths_mm: deque[float] = deque(maxlen=_BASELINE_S)
        self._pause = _Lull()
        self._shallow = _Lull()
        self._paused_in_shallow = False

    @property
    def quiet_since_s(self) -> float | None:
        return self._pause.start_s

    @property
    def depth_mm(self) -> float | None:
        """The usual depth of a breath."""
        return median(self._depths_mm) if len(self._depths_mm) >= _LEAST_BASELINE_S else None

    def update(self, window: ChestWindow, period_s: float, refitted: bool) -> list[Spell]:
        """Take the still part of the window, once a second. Returns the spells that ended."""
        rate_hz = window.rate_hz
        trace = smooth(window.displacement_mm, _SMOOTHING_S * rate_hz)
        if refitted:
            self._follow_scale(trace, round((window.end_s - self._end_s) * rate_hz), rate_hz)
        self.trace, self._end_s = trace, window.end_s

        breath_s = max(_QUIET_S, 1.1 * period_s)
        spells = []
        if (depth_mm := self.depth_mm) is not None:
            spells = self._judge(rate_hz, depth_mm, breath_s)
        if self._shallow.start_s is None and self._pause.start_s is None:
            breath = trace[-round(breath_s * rate_hz) :]
            if window.duration_s >= _QUIET_S:
                self._depths_mm.append(float(breath.max() - breath.min()))
        return spells

    def interrupt(self, end_s: float) -> list[Spell]:
        """End what is under way, because the chest moved or can no longer be seen."""
        spells = []
        if self._pause.start_s is not None:
            spells = self._if_long("pause", self._pause.start_s, end_s)
        elif self._shallow.start_s is not None and not self._paused_in_shallow:
            spells = self._if_long("shallow", self._shallow.start_s, end_s)
        self._pause.start_s = self._shallow.start_s = None
        self._paused_in_shallow = False
        self.trace = np.empty(0)
        return spells

    def forget_depth(self) -> None:
        """The person lies differently now, so their breaths have another size."""
        self._depths_mm.clear()
        self._pause.start_s = self._shallow.start_s = None
        self._paused_in_shallow = False

    def _judge(self, rate_hz: float, depth_mm: float, breath_s: float) -> list[Spell]:
        share = self._settings.pause_share
        pause_mm = max(share * depth_mm, min(_PULSE_MM, _MOST_PULSE_SHARE * share * depth_mm))
        spells = []
        quiet_s = max(_QUIET_S, 0.75 * breath_s)
        if ended := self._pause.update(self.trace, rate_hz, self._end_s, pause_mm, quiet_s):
            self.resumed_s = ended[1]
            spells = self._if_long("pause", *ended)
            self._paused_in_shallow |= bool(spells)

        shallow_mm = self._settings.shallow_share * depth_mm
        if ended := self._shallow.update(self.trace, rate_hz, self._end_s, shallow_mm, breath_s):
            # The shoulders of a short rest are not shallow breathing.
            if not self._paused_in_shallow:
                spells += self._if_long("shallow", *ended)
            self._paused_in_shallow = False
        elif self._shallow.start_s is None:
            self._paused_in_shallow = False
        elif self._pause.start_s is None:
            if self._end_s - max(self._shallow.start_s, self.resumed_s) > _LONGEST_SHALLOW_S:
                spells += self.interrupt(self._end_s)
                self.forget_depth()
        return spells

    def _if_long(self, kind: str, start_s: float, end_s: float) -> list[Spell]:
        return (
            [Spell(kind, start_s, end_s)] if end_s - start_s >= self._settings.min_event_s else []
        )

    def _follow_scale(self, trace: Floats, new_samples: int, rate_hz: float) -> None:
        """A new fit may draw the same movement at another size; the baseline must go with it."""
        edge = round(_SMOOTHING_S * rate_hz)
        shared = min(len(self.trace), len(trace) - new_samples) - 2 * edge
        if shared < 2 * edge:
            return
        before = np.diff(self.trace[-shared - edge : -edge])
        after = np.diff(trace[-shared - edge - new_samples : -edge - new_samples])
        gain = float(np.sqrt((after @ after + TINY) / (before @ before + TINY)))
        if abs(gain - 1) > 0.01:
            self._depths_mm = deque((gain * depth for depth in self._depths_mm), _BASELINE_S)
