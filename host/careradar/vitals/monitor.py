"""Follows one gate: whether someone is there, what they are doing, and their rates."""

import math
from dataclasses import replace

import numpy as np

from careradar.frames import Sensor
from careradar.occupants import Chest
from careradar.vitals.estimator import ChestWindow, Estimate
from careradar.vitals.events import EventWatch, Spell
from careradar.vitals.history import History, Samples
from careradar.vitals.life import Life
from careradar.vitals.movement import MovementWatch
from careradar.vitals.place import Place
from careradar.vitals.readings import Readings
from careradar.vitals.settings import VitalsSettings
from careradar.vitals.states import State
from careradar.vitals.window import WindowMaker

_LEAST_WINDOW_S = 2.0
_WARM_UP_S = 20.0
_MOVING_FOR_S = 1.5
_SIGHT_S = 4.0
_LEAST_SEEN_SHARE = 0.4
_WAVEFORM_SAMPLES = 10
# Circles, weights and angles are learnt this often, once the chest has been still for a while.
_REFIT_EVERY_S = 6.0
_SURVEY_EVERY_S = 12.0
# A faint rhythm is believed sooner at the rate at which the person was breathing.
_SURE_OF_FAINT_BREATHING, _SURE_OF_SAME_BREATHING = 0.9, 0.6
_SAME_RATE_SHARE = 0.1
# By then a pause holds enough of its own to find a pulse in, and must not borrow an older one.
_OWN_PULSE_S = 9.0


def is_chest_table(sensor: Sensor) -> bool:
    return not sensor.has_points and sensor.range_step_m is None


class ChestMonitor:
    def __init__(self, gate_id: int, sensor: Sensor, settings: VitalsSettings) -> None:
        self.history = History(sensor)
        self.readings = Readings(settings)
        self.events = EventWatch(settings)
        self.place = Place(sensor)
        self.chest = Chest(gate_id=gate_id, range_m=None, state=State.WARMING_UP, alive=False)
        self.window: ChestWindow | None = None
        """The chest since it last moved, if it can be seen."""
        self.is_blend = False
        """Set by the stage while two people are known to share the gate."""
        self._settings = settings
        self._maker = WindowMaker(self.history.rate_hz, sensor.wavelength_mm)
        self._movement = MovementWatch()
        self._life = Life(is_chest_table(sensor))
        self._still_since_s = self._fitted_s = self._surveyed_s = -math.inf
        self._depth_is_current = False
        self._range_m: float | None = None

    @property
    def shows_life(self) -> bool:
        return self.readings.breathing is not None or self._pause_start_s is not None

    def disown(self) -> None:
        """Forget the person who seemed to be here."""
        self._life = Life(is_chest_table(self.history.sensor))
        self._publish(State.NO_PERSON)

    def tick(self, t_s: float, body_moving: bool, final: bool = False) -> list[Spell]:
        """Bring `chest` up to date, once a second. Returns the spells that ended."""
        if not (body_moving or final) and self._can_wait(t_s):
            return []
        if self.history.pending:
            self._range_m = self.history.pending[-1][1].range_m
        new = self.history.take_pending()
        samples = self.history.samples
        frozen = new is not None and new.is_frozen
        if new is None or samples is None or frozen or self._is_sparse(samples, t_s):
            return self._lose_sight(t_s, frozen)

        spells = self._start_afresh(float(new.t_s[0])) if samples is new else []
        end_s = float(samples.t_s[-1])
        if end_s - samples.t_s[0] < _LEAST_WINDOW_S or len(samples.t_s) < self.history.rate_hz:
            self._publish(State.WARMING_UP)
            return spells

        refit = self._should_refit(end_s)
        self._fitted_s = end_s if refit else self._fitted_s
        window = self._maker.make(samples, self._still_since_s, refit)
        self._movement.update(window, self.events.depth_mm, self.events.quiet_since_s is None)
        moved_s = end_s if body_moving else self._movement.moved_s
        if moved_s > self._still_since_s:
            spells += self._start_afresh(moved_s)
        empty = not self._life.verified and self.place.is_empty(window)
        if empty:
            self._life.gone()
        if end_s - self._still_since_s < _MOVING_FOR_S:
            # The phase of an empty place is noise, which looks like movement.
            self._publish(State.NO_PERSON if empty else State.MOVING)
            return spells
        return spells + self._measure(window.last(end_s - self._still_since_s), refit, final)

    def obscure(self, t_s: float) -> list[Spell]:
        """In place of `tick`, for a second in which the chest could not be told from a partner."""
        self.history.pending.clear()
        self.history.samples = None
        spells = self._start_afresh(t_s)
        self._publish(State.AMBIGUOUS)
        return spells

    def close(self) -> list[Spell]:
        """End any event under way at the last moment that the chest was seen at rest."""
        window, self.window = self.window, None
        return self._believed(self.events.interrupt(window.end_s if window else -math.inf))

    def _can_wait(self, t_s: float) -> bool:
        """A still chest in plain sight is analysed on even seconds only, which halves the cost."""
        window, pending = self.window, self.history.pending
        if window is None or self.chest.state == State.NO_SIGNAL or math.floor(t_s + 1e-6) % 2 == 0:
            return False
        if not pending or t_s - pending[-1][0].t_s > 0.5 or t_s - window.end_s > 1.6:
            return False
        if self.chest.waveform_mm:
            self.chest = replace(self.chest, waveform_mm=_waveform(window, 0))
        return True

    def _should_refit(self, now_s: float) -> bool:
        if self._pause_start_s is not None:
            return False
        settled = self._depth_is_current or now_s - self._still_since_s > _WARM_UP_S
        return not settled or now_s - self._fitted_s > _REFIT_EVERY_S - 0.5

    def _measure(self, window: ChestWindow, refit: bool, final: bool) -> list[Spell]:
        self.window, now_s = window, window.end_s
        events, readings, life = self.events, self.readings, self._life
        spells = self._believed(events.update(window, readings.period_s, refit))
        quiet_since_s = events.quiet_since_s
        if (
            quiet_since_s is not None
            and life.alive
            and self.place.has_vanished(window, quiet_since_s)
        ):
            life.gone()
            return spells + self._restart_unseen(now_s)

        # Breaths before a pause say nothing of the rate within it, or after it.
        readings.forget_breathing_before(max(quiet_since_s or -math.inf, events.resumed_s))
        if quiet_since_s is not None and now_s - quiet_since_s >= _OWN_PULSE_S:
            readings.forget_heart_before(quiet_since_s + 1)
        readings.read_breathing(window, final, self._believes_breathing)
        if life.needs_pulse(now_s, readings):
            readings.read_heart(window, final)
        else:
            readings.drop_heart()

        was_verified = life.verified
        life.update(now_s, readings, quiet_since_s is not None)
        is_young = life.verified > was_verified or window.duration_s < _WARM_UP_S
        if quiet_since_s is None and (is_young or now_s - self._surveyed_s > _SURVEY_EVERY_S - 0.5):
            self.place.survey(window, readings.breathing is not None)
            self._surveyed_s = now_s
        if self._is_crowded:
            life.found(now_s)
        breathes = readings.seems_to_breathe or self._is_crowded
        if breathes and life.verified and not self._depth_is_current:
            events.learn_depth()
            self._depth_is_current = True
        self._publish(self._state(now_s))
        return spells

    def _restart_unseen(self, now_s: float) -> list[Spell]:
        spells = self._start_afresh(now_s)
        self._publish(State.NO_PERSON)
        return spells

    def _believes_breathing(self, breathing: Estimate) -> bool:
        # As a pause ends, the depth is the first breath's, but the rhythm may be a neighbour's.
        if self.events.is_ending:
            return False
        if self.events.quiet_since_s is None or self.window is None:
            return True
        heart = self.readings.heart
        is_slow_pulse = heart is not None and abs(heart.per_min - breathing.per_min) < 3
        goes_on = abs(breathing.per_min * self.readings.period_s / 60 - 1) < _SAME_RATE_SHARE
        needed = _SURE_OF_SAME_BREATHING if goes_on else _SURE_OF_FAINT_BREATHING
        sure = breathing.confidence >= needed and not is_slow_pulse
        return sure and self.events.hear_faint_breathing(self.window.phase_is_clean)

    def _believed(self, spells: list[Spell]) -> list[Spell]:
        """Against the depth of another posture, only a pause means anything."""
        if not self._life.verified:
            return []
        return [spell for spell in spells if self._depth_is_current or spell.kind == "pause"]

    def _is_sparse(self, samples: Samples, t_s: float) -> bool:
        span_s = min(_SIGHT_S, t_s - float(samples.t_s[0]))
        seen = len(samples.t_s) - int(samples.t_s.searchsorted(t_s - span_s))
        return seen < _LEAST_SEEN_SHARE * span_s * self.history.rate_hz or t_s - samples.t_s[-1] > 1

    def _lose_sight(self, t_s: float, frozen: bool) -> list[Spell]:
        self._publish(State.NO_SIGNAL)
        if frozen or self.window is None or t_s - self.window.end_s > _SIGHT_S + 1:
            self.history.samples = None
            return self._start_afresh(t_s)
        return []

    def _start_afresh(self, still_since_s: float) -> list[Spell]:
        spells = self.close()
        self._still_since_s = still_since_s
        self._depth_is_current = False
        self.place.forget()
        self._life.moved(still_since_s)
        self.readings.restart(still_since_s)
        return spells

    @property
    def _is_crowded(self) -> bool:
        return self.place.is_crowded or self.is_blend

    @property
    def _pause_start_s(self) -> float | None:
        return self.events.quiet_since_s if self._life.verified else None

    def _state(self, now_s: float) -> State:
        pause_start_s = self._pause_start_s
        if pause_start_s is not None and now_s - pause_start_s >= self._settings.min_event_s:
            return State.PAUSE
        if self._is_crowded:
            return State.AMBIGUOUS
        if self._life.verified and (self.readings.breathing or self.readings.heart):
            return State.MEASURING
        if now_s - self.readings.breathing_since_s < _WARM_UP_S and pause_start_s is None:
            return State.WARMING_UP
        return State.WEAK_SIGNAL if self._life.alive else State.NO_PERSON

    def _publish(self, state: State) -> None:
        window = self.window if self._life.verified and state != State.NO_SIGNAL else None
        gives_rates = window is not None and not self._is_crowded
        breathing = self.readings.breathing if gives_rates else None
        heart = self.readings.heart if gives_rates else None
        self.chest = Chest(
            gate_id=self.chest.gate_id,
            range_m=self._range_m,
            state=state.value,
            alive=self._life.alive,
            breathing_per_min=breathing.per_min if breathing else None,
            heart_bpm=heart.per_min if heart else None,
            pause_start_s=self._pause_start_s if window else None,
            breathing_now=window is not None and self._is_breathing(window.end_s),
            waveform_mm=_waveform(window, 1) if window else (),
            azimuth_deg=self.place.angles_deg[0],
            elevation_deg=self.place.angles_deg[1],
        )

    def _is_breathing(self, now_s: float) -> bool:
        if self.events.quiet_since_s is not None or self.events.is_ending:
            return False
        just_resumed = self.events.resumed_s > max(self._still_since_s, now_s - _WARM_UP_S)
        return self.readings.breathing is not None or self._is_crowded or just_resumed


def _waveform(window: ChestWindow, age_s: int) -> tuple[float, ...]:
    """One second, upwards for towards the radar. It runs a second late, to bridge odd seconds."""
    x, second = window.displacement_mm, round(window.rate_hz)
    picks = np.arange(1, _WAVEFORM_SAMPLES + 1) * second // _WAVEFORM_SAMPLES - 1
    picks = np.maximum(picks + len(x) - (age_s + 1) * second, 0)
    return tuple((x.sum() / len(x) - x[picks]).round(3).tolist())
