"""Follows one gate: whether someone is there, what they are doing, and their rates."""

import math
from dataclasses import replace

import numpy as np

from careradar.frames import Sensor
from careradar.occupants import Chest
from careradar.vitals.estimator import ChestWindow
from careradar.vitals.events import EventWatch, Spell
from careradar.vitals.history import History, Samples
from careradar.vitals.movement import MovementWatch
from careradar.vitals.readings import Readings
from careradar.vitals.settings import VitalsSettings
from careradar.vitals.states import State
from careradar.vitals.window import WindowMaker

_LEAST_WINDOW_S = 2.0
_WARM_UP_S = 20.0
_MOVING_FOR_S = 1.5
# How long after a movement a person is presumed to be there without a sign of life.
_PRESUMED_S = 40.0
# The same with no movement, and no pause either: the signal has faded.
_FADED_S = 180.0
_SIGHT_S = 4.0
_LEAST_SEEN_SHARE = 0.4
_WAVEFORM_SAMPLES = 10


class ChestMonitor:
    def __init__(self, gate_id: int, sensor: Sensor, settings: VitalsSettings) -> None:
        self.history = History(sensor)
        self.readings = Readings(settings)
        self.chest = Chest(gate_id=gate_id, range_m=None, state=State.WARMING_UP, alive=False)
        self.window: ChestWindow | None = None
        """The chest since it last moved, if it can be seen."""
        self.events = EventWatch(settings)
        self._settings = settings
        self._maker = WindowMaker(self.history.rate_hz, sensor.wavelength_mm)
        self._movement = MovementWatch()
        self._still_since_s = -math.inf
        self._life_seen_s = -math.inf
        self._breathing_seen_s = -math.inf
        self._alive = False
        self._range_m: float | None = None
        self._ticks = gate_id

    def tick(self, t_s: float, body_moving: bool, final: bool = False) -> list[Spell]:
        """Digest the last second and bring `chest` up to date. Returns the spells that ended."""
        self._ticks += 1
        if self.history.pending:
            self._range_m = self.history.pending[-1][1].range_m
        new = self.history.take_pending()
        samples = self.history.samples
        if new is None or samples is None or self._is_lost(samples, new, t_s):
            return self._lose_sight(t_s, frozen=new is not None and _is_frozen(new))

        spells = []
        if samples is new:
            spells += self._start_afresh(float(new.t_s[0]))
        if samples.t_s[-1] - samples.t_s[0] < _LEAST_WINDOW_S or len(samples.t_s) < 8:
            self._publish(State.WARMING_UP)
            return spells

        quiet = self.events.quiet_since_s is not None
        refit = self._ticks % 2 == 0 and not (quiet and self._is_verified)
        window = self._maker.make(samples, self._still_since_s, refit)
        self._movement.update(window, breathing=not quiet)
        moved_s = window.end_s if body_moving else self._movement.moved_s
        if moved_s > self._still_since_s:
            spells += self._start_afresh(moved_s)
        still_s = window.end_s - self._still_since_s
        if still_s < _MOVING_FOR_S:
            self._publish(State.MOVING)
            return spells

        self.window = window = window.last(still_s)
        ended = self.events.update(window, self.readings.period_s, refit)
        if self._alive and self._is_verified:
            spells += ended
        self._read_rates(window, final)
        self._judge_life(window.end_s)
        self._publish(self._state(window.end_s))
        return spells

    def close(self) -> list[Spell]:
        """End any event under way at the last moment that the chest was seen at rest."""
        window, self.window = self.window, None
        spells = self.events.interrupt(window.end_s if window else -math.inf)
        return spells if self._alive and self._is_verified else []

    @property
    def _is_verified(self) -> bool:
        """Life was seen since the last movement, so a still chest is not an empty bed."""
        return self._life_seen_s > self._still_since_s

    def _is_lost(self, samples: Samples, new: Samples, t_s: float) -> bool:
        span_s = min(_SIGHT_S, t_s - float(samples.t_s[0]))
        seen = len(samples.t_s) - int(samples.t_s.searchsorted(t_s - span_s))
        return seen < _LEAST_SEEN_SHARE * span_s * self.history.rate_hz or _is_frozen(new)

    def _lose_sight(self, t_s: float, frozen: bool) -> list[Spell]:
        samples = self.history.samples
        self._publish(State.NO_SIGNAL)
        if frozen or self.window is None or t_s - self.window.end_s > _SIGHT_S or samples is None:
            self.history.samples = None
            return self._start_afresh(t_s)
        return []

    def _start_afresh(self, still_since_s: float) -> list[Spell]:
        spells = self.close()
        self._still_since_s = still_since_s
        self.readings.restart()
        return spells

    def _read_rates(self, window: ChestWindow, final: bool) -> None:
        # The two estimators take turns, which halves their cost.
        if self.events.quiet_since_s is not None and self._breathing_seen_s > self._still_since_s:
            self.readings.restart_breathing()
        elif final or self._ticks % 2 == 0:
            self.readings.read_breathing(
                window.last(window.end_s - max(self.events.resumed_s, self._still_since_s))
            )
        if final or self._ticks % 2 == 1:
            self.readings.read_heart(window)

    def _judge_life(self, now_s: float) -> None:
        readings = self.readings
        if readings.proves_life or (self._alive and readings.breathing):
            if readings.breathing:
                if self._breathing_seen_s <= self._still_since_s and self._alive:
                    self.events.forget_depth()
                self._breathing_seen_s = now_s
            self._alive = True
            self._life_seen_s = now_s
        elif self._alive and (readings.heart or self._pause_start_s is not None):
            self._life_seen_s = now_s
        elif self._is_verified:
            self._alive &= now_s - self._life_seen_s < _FADED_S
        else:
            self._alive &= now_s - self._still_since_s < _PRESUMED_S

    @property
    def _pause_start_s(self) -> float | None:
        return self.events.quiet_since_s if self._alive and self._is_verified else None

    def _state(self, now_s: float) -> State:
        pause_start_s = self._pause_start_s
        if pause_start_s is not None and now_s - pause_start_s >= self._settings.min_event_s:
            return State.PAUSE
        if self._alive and (self.readings.breathing or self.readings.heart):
            return State.MEASURING
        if now_s - max(self._still_since_s, self.events.resumed_s) < _WARM_UP_S:
            return State.WARMING_UP
        return State.WEAK_SIGNAL if self._alive else State.NO_PERSON

    def _publish(self, state: State) -> None:
        chest = Chest(
            gate_id=self.chest.gate_id, range_m=self._range_m, state=state, alive=self._alive
        )
        if self.window is not None and self._alive and state != State.NO_SIGNAL:
            breathing, heart = self.readings.breathing, self.readings.heart
            pause_start_s = self._pause_start_s
            resumed = self.window.end_s - self.events.resumed_s < _WARM_UP_S
            chest = replace(
                chest,
                breathing_per_min=breathing.per_min if breathing else None,
                heart_bpm=heart.per_min if heart else None,
                pause_start_s=pause_start_s,
                breathing_now=pause_start_s is None
                and (breathing is not None or (resumed and self._is_verified)),
                waveform_mm=self._waveform(self.window),
            )
        self.chest = chest

    def _waveform(self, window: ChestWindow) -> tuple[float, ...]:
        x = window.displacement_mm
        second = x[-round(window.rate_hz) :]
        picks = np.arange(1, _WAVEFORM_SAMPLES + 1) * len(second) // _WAVEFORM_SAMPLES - 1
        return tuple((x.mean() - second[picks]).round(3).tolist())


def _is_frozen(new: Samples) -> bool:
    """A live signal always has noise."""
    values = new.iq if new.iq is not None else new.displacement_mm
    assert values is not None
    return len(values) > 4 and not (np.abs(values[1:] - values[:-1]) > 0).any()
