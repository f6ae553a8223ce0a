"""Pauses and shallow breathing, against the running depth of one chest's breaths."""

import math
from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np

from careradar.frames import Floats
from careradar.vitals.dsp import TINY, block_means, smooth
from careradar.vitals.estimator import ChestWindow
from careradar.vitals.lull import Lull, goes_and_returns, samples_within
from careradar.vitals.settings import VitalsSettings
from careradar.vitals.spatial import moving_power

# Long enough to flatten most of a pulse, and short enough to keep half of the fastest breathing.
_SMOOTHING_S = 1.4
_BASELINE_S = 120
_FIRST_BASELINE_S = 10
# A younger baseline is more likely wrong than the breaths that fall short of it.
_SETTLED_BASELINE_S = 20
# Longer than the rest between two slow breaths, and short enough to ignore drift.
_QUIET_S = 6.0
# What a pulse may leave after smoothing. It matters only where breaths are very small.
_PULSE_MM = 0.25
_MOST_PULSE_RATIO = 1.75
_SETTLING_S = 2.0
_UNREST_RATIO, _WIDEST_BAND_RATIO = 3.0, 1.8
# Shallow breathing that lasts this long is the new normal.
_LONGEST_SHALLOW_S = 120.0
# A rhythm within a pause is breathing if it is this deep. A smaller one may be a neighbour's.
_FAINT_MM, _FAINT_SHARE, _PLAIN_MM = 0.3, 0.12, 0.7


@dataclass(frozen=True, slots=True)
class Spell:
    kind: str
    start_s: float
    end_s: float


class EventWatch:
    def __init__(self, settings: VitalsSettings) -> None:
        self.trace: Floats = np.empty(0)
        """The displacement without the pulse."""
        self.resumed_s = -math.inf
        """When breathing last began again after a pause."""
        self.depth_mm: float | None = None
        """The usual depth of a breath. Unknown until breathing has been measured."""
        self._settings = settings
        self._end_s = self._rate_hz = self._breath_s = 0.0
        self._depths_mm: deque[float] = deque(maxlen=_BASELINE_S)
        self._iq_powers: deque[float] = deque(maxlen=_BASELINE_S)
        self._pause = Lull()
        self._shallow = Lull()
        self._ending: Spell | None = None
        self._paused_in_shallow = False
        self._faint_mm = math.inf
        self._unrest_mm = 0.0

    @property
    def quiet_since_s(self) -> float | None:
        return self._pause.start_s

    @property
    def is_ending(self) -> bool:
        """The chest has stirred after a pause, but has not yet taken a breath."""
        return self._ending is not None

    def update(self, window: ChestWindow, period_s: float, refitted: bool) -> list[Spell]:
        """Take the still part of the window, every second or two. Returns the spells that ended."""
        self._rate_hz = window.rate_hz
        self._breath_s = max(_QUIET_S, 1.1 * period_s)
        trace = smooth(window.displacement_mm, _SMOOTHING_S * window.rate_hz)
        if refitted and self.depth_mm is not None:
            self._follow_scale(trace, round((window.end_s - self._end_s) * window.rate_hz))
        new_s = min(2, round(window.end_s - self._end_s))
        self.trace, self._end_s = trace, window.end_s
        if self.depth_mm is None:
            return []

        spells = self._judge_pause(window)
        # A phase that fits no circle shows whether the chest moves, but not how far.
        if window.phase_is_clean or self._shallow.start_s is not None:
            spells += self._judge_shallow(self.depth_mm)
        breathing_fully = self._shallow.start_s is None and self._pause.start_s is None
        if breathing_fully and window.duration_s >= self._breath_s:
            self._depths_mm.extend([self._depth_before(0)] * new_s)
            self.depth_mm = median(self._depths_mm)
        return spells

    def learn_depth(self) -> None:
        """Take the latest breaths as usual. Earlier movement may have been anything."""
        self._depths_mm.clear()
        self._iq_powers.clear()
        spare_s = len(self.trace) / self._rate_hz - self._breath_s
        ages_s = range(max(1, min(_FIRST_BASELINE_S, int(spare_s))))
        self._depths_mm.extend(self._depth_before(age_s) for age_s in ages_s)
        self.depth_mm = median(self._depths_mm)
        self._drop_spells()

    def hear_faint_breathing(self, phase_is_clean: bool) -> bool:
        """A rhythm was found within the pause. Returns whether it has been breathing all along."""
        depth_mm = self._depth_before(0)
        faint = depth_mm >= max(_FAINT_MM, _FAINT_SHARE * (self.depth_mm or 0))
        if phase_is_clean and not faint and depth_mm < _PLAIN_MM:
            return False
        self._faint_mm = depth_mm
        start_s, self._pause.start_s = self._pause.start_s, None
        if start_s is None or not phase_is_clean or depth_mm < _UNREST_RATIO * self._unrest_mm:
            return True
        # The pause began far stiller than this, so it was one, and small breaths have ended it.
        since = self.trace[-round((self._end_s - start_s - _SETTLING_S) * self._rate_hz) :]
        moving = len(since) - samples_within(since, depth_mm / 2)
        self._ending = Spell("pause", start_s, self._end_s - moving / self._rate_hz)
        return False

    def interrupt(self, end_s: float) -> list[Spell]:
        """End what is under way, because the chest moved or can no longer be seen."""
        spells = []
        if self._ending is not None:
            spells = self._if_long(self._ending)
        elif self._pause.start_s is not None:
            spells = self._if_long(Spell("pause", self._pause.start_s, end_s))
        elif self._shallow.start_s is not None and not self._paused_in_shallow:
            spells = self._if_long(Spell("shallow", self._shallow.start_s, end_s))
        self._drop_spells()
        self.trace = np.empty(0)
        return spells

    def _drop_spells(self) -> None:
        self._pause.start_s = self._shallow.start_s = self._ending = None
        self._paused_in_shallow = False
        self._faint_mm = math.inf

    def _depth_before(self, age_s: int) -> float:
        end = len(self.trace) - round(age_s * self._rate_hz)
        breath = self.trace[max(0, end - round(self._breath_s * self._rate_hz)) : end]
        return float(breath.max() - breath.min())

    def _judge_pause(self, window: ChestWindow) -> list[Spell]:
        band_mm = self._pause_band_mm()
        if self._iq_still_moves(window) and self._pause.start_s is None and not self._ending:
            return []

        span_s = max(_QUIET_S, 0.75 * self._breath_s)
        if ended := self._pause.update(self.trace, self._rate_hz, self._end_s, band_mm, span_s):
            self._ending = Spell("pause", *ended)
        if self._ending is None:
            return []

        since = round((self._end_s - self._ending.end_s + 1) * self._rate_hz)
        if goes_and_returns(self.trace[-since:], 0.8 * band_mm) or since > len(self.trace):
            spells = self._if_long(self._ending)
            self.resumed_s, self._ending = self._ending.end_s, None
            self._paused_in_shallow |= bool(spells)
            return spells
        if self._pause.start_s is not None:
            self._pause.start_s, self._ending = self._ending.start_s, None
        return []

    def _pause_band_mm(self) -> float:
        # Where breaths wax and wane, the fuller ones are what a pause is measured against.
        band_mm = (
            self._settings.pause_share * sorted(self._depths_mm)[len(self._depths_mm) * 3 // 4]
        )
        band_mm = max(band_mm, min(_PULSE_MM, _MOST_PULSE_RATIO * band_mm))
        if self._pause.start_s is None:
            self._unrest_mm = 0.0 if self._ending is None else self._unrest_mm
        elif not self._unrest_mm:
            self._unrest_mm = float(
                np.ptp(self.trace[-round(_QUIET_S * self._rate_hz) : -round(2 * self._rate_hz)])
            )
        # A body that sways within a pause must not end it each time that it sways a little more.
        band_mm = max(band_mm, min(_UNREST_RATIO * self._unrest_mm, _WIDEST_BAND_RATIO * band_mm))
        return min(band_mm, self._faint_mm / 2)

    def _iq_still_moves(self, window: ChestWindow) -> bool:
        """Without a circle the phase may stand still while the I/Q does not."""
        if window.iq is None or window.phase_is_clean:
            return False
        recent = window.iq[-round(_QUIET_S * self._rate_hz) :]
        power = moving_power(block_means(recent, round(0.2 * self._rate_hz)))
        moves = not self._iq_powers or power > self._settings.pause_share**2 * median(
            self._iq_powers
        )
        if moves:
            self._iq_powers.append(power)
        return moves

    def _judge_shallow(self, depth_mm: float) -> list[Spell]:
        band_mm = self._settings.shallow_share * depth_mm
        ended = self._shallow.update(
            self.trace, self._rate_hz, self._end_s, band_mm, self._breath_s
        )
        pausing = self._pause.start_s is not None or self._ending is not None
        start_s = self._shallow.start_s
        if start_s is None:
            # The shoulders of a pause are not an event of their own.
            is_pause = self._paused_in_shallow or bool(self._ending and self._if_long(self._ending))
            self._paused_in_shallow = False
            self._faint_mm = math.inf if ended else self._faint_mm
            return self._if_long(Spell("shallow", *ended)) if ended and not is_pause else []
        lasted_s = 0.0 if pausing else self._end_s - max(start_s, self.resumed_s)
        if lasted_s > self._settings.min_event_s and len(self._depths_mm) < _SETTLED_BASELINE_S:
            self.learn_depth()
        elif lasted_s > _LONGEST_SHALLOW_S:
            self.learn_depth()
            return [Spell("shallow", max(start_s, self.resumed_s), self._end_s)]
        return []

    def _if_long(self, spell: Spell) -> list[Spell]:
        return [spell] if spell.end_s - spell.start_s >= self._settings.min_event_s else []

    def _follow_scale(self, trace: Floats, new_samples: int) -> None:
        """A new fit may draw the same movement at another size; the baseline must go with it."""
        edge = round(_SMOOTHING_S * self._rate_hz)
        shared = min(len(self.trace), len(trace) - new_samples) - 2 * edge
        shared = min(shared, round(_FIRST_BASELINE_S * self._rate_hz))
        if shared < 2 * edge:
            return
        before = np.diff(self.trace[-shared - edge : -edge])
        after = np.diff(trace[-shared - edge - new_samples : -edge - new_samples])
        gain = math.sqrt((after @ after + TINY) / (before @ before + TINY))
        if abs(gain - 1) > 0.01:
            self._depths_mm = deque((gain * depth for depth in self._depths_mm), _BASELINE_S)
            self._faint_mm *= gain
            self.depth_mm = median(self._depths_mm)
