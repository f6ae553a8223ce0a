"""Follows one gate: whether someone is there, what they are doing, and their rates."""

import math

import numpy as np

from careradar.frames import Sensor
from careradar.occupants import Chest
from careradar.vitals import spatial
from careradar.vitals.estimator import ChestWindow
from careradar.vitals.events import EventWatch, Spell
from careradar.vitals.history import History, Samples
from careradar.vitals.life import Life
from careradar.vitals.movement import MovementWatch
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
_SURVEY_EVERY_S = 6
_LEAST_SURVEY_S = 10.0
_INERT_S = 5.0
# An echo this far under that of the breathing chest, and pure noise, is an empty place.
_INERT_SHARE = 0.25
_SURE_OF_FAINT_BREATHING = 0.9


def is_chest_table(sensor: Sensor) -> bool:
    return not sensor.has_points and sensor.range_step_m is None


class ChestMonitor:
    def __init__(self, gate_id: int, sensor: Sensor, settings: VitalsSettings) -> None:
        self.history = History(sensor)
        self.readings = Readings(settings)
        self.events = EventWatch(settings)
        self.chest = Chest(gate_id=gate_id, range_m=None, state=State.WARMING_UP, alive=False)
        self.window: ChestWindow | None = None
        """The chest since it last moved, if it can be seen."""
        self.echo_power = 0.0
        self.is_blend = False
        """Set by the stage while two people are known to share the gate."""
        self._settings = settings
        self._maker = WindowMaker(self.history.rate_hz, sensor.wavelength_mm)
        self._movement = MovementWatch()
        self._life = Life(is_chest_table(sensor))
        self._still_since_s = self._rhythm_since_s = -math.inf
        self._breathing_power = 0.0
        self._depth_is_current = self._crowded = False
        self._angles_deg: tuple[float | None, float | None] = (None, None)
        self._range_m: float | None = None
        self._ticks = gate_id

    @property
    def shows_life(self) -> bool:
        return self.readings.breathing is not None or self._pause_start_s is not None

    def disown(self) -> None:
        """Forget the person who seemed to be here."""
        self._life = Life(is_chest_table(self.history.sensor))
        self._publish(State.NO_PERSON)

    def tick(self, t_s: float, body_moving: bool, final: bool = False) -> list[Spell]:
        """Digest the last second and bring `chest` up to date. Returns the spells that ended."""
        self._ticks += 1
        if self.history.pending:
            self._range_m = self.history.pending[-1][1].range_m
        new = self.history.take_pending()
        samples = self.history.samples
        frozen = new is not None and new.is_frozen
        if new is None or samples is None or frozen or self._is_sparse(samples, t_s):
            return self._lose_sight(t_s, frozen)

        spells = self._start_afresh(float(new.t_s[0])) if samples is new else []
        if samples.t_s[-1] - samples.t_s[0] < _LEAST_WINDOW_S:
            self._publish(State.WARMING_UP)
            return spells

        quiet = self.events.quiet_since_s is not None
        refit = self._ticks % 2 == 0 and not (quiet and self._life.verified)
        window = self._maker.make(samples, self._still_since_s, refit)
        self._movement.update(window, self.events.depth_mm, breathing=not quiet)
        moved_s = window.end_s if body_moving else self._movement.moved_s
        if moved_s > self._still_since_s:
            spells += self._start_afresh(moved_s)
        if not self._life.verified and self._is_empty(window):
            self._life.gone()
        if window.end_s - self._still_since_s < _MOVING_FOR_S:
            self._publish(State.MOVING)
            return spells
        return spells + self._measure(window.last(window.end_s - self._still_since_s), refit, final)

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
        spells = self.events.interrupt(window.end_s if window else -math.inf)
        return self._believed(spells)

    def _measure(self, window: ChestWindow, refit: bool, final: bool) -> list[Spell]:
        self.window = window
        was_quiet = self.events.quiet_since_s is not None
        spells = self._believed(self.events.update(window, self.readings.period_s, refit))
        if not was_quiet and self._has_vanished(window):
            self._life.gone()

        # The two estimators take turns, which halves their cost.
        self._follow_rhythm()
        if final or self._ticks % 2 == 0:
            self._read_breathing(window)
        if final or self._ticks % 2 == 1:
            self.readings.read_heart(window)

        was_verified = self._life.verified
        breathing, heart = self.readings.breathing, self.readings.heart
        self._life.update(window.end_s, breathing, heart, self.events.quiet_since_s is not None)
        if self._ticks % _SURVEY_EVERY_S == 0 or self._life.verified > was_verified:
            self._survey(window)
        self._crowded |= self.is_blend
        if self._crowded:
            self._life.found(window.end_s)
        if (breathing or self._crowded) and self._life.verified and not self._depth_is_current:
            self.events.learn_depth()
            self._depth_is_current = True
        self._publish(self._state(window.end_s))
        return spells

    def _believed(self, spells: list[Spell]) -> list[Spell]:
        """Against the depth of another posture, only a pause means anything."""
        if not self._life.verified:
            return []
        return [spell for spell in spells if self._depth_is_current or spell.kind == "pause"]

    def _is_sparse(self, samples: Samples, t_s: float) -> bool:
        span_s = min(_SIGHT_S, t_s - float(samples.t_s[0]))
        seen = len(samples.t_s) - int(samples.t_s.searchsorted(t_s - span_s))
        return seen < _LEAST_SEEN_SHARE * span_s * self.history.rate_hz

    def _is_empty(self, window: ChestWindow) -> bool:
        if window.iq is None or not self._life.alive or window.duration_s < _INERT_S:
            return False
        recent = window.iq[-round(_INERT_S * window.rate_hz) :]
        faint = spatial.moving_power(recent) < _INERT_SHARE * self._breathing_power
        return faint and spatial.is_inert(recent)

    def _has_vanished(self, window: ChestWindow) -> bool:
        """The echo went out like a light, which no chest does by ceasing to breathe."""
        start_s = self.events.quiet_since_s
        if start_s is None or window.iq is None or not self._is_empty(window):
            return False
        breathing = window.iq[: -round((window.end_s - start_s + 1) * window.rate_hz)]
        recent = window.iq[-round(_INERT_S * window.rate_hz) :]
        return len(breathing) > 0 and spatial.has_left_its_path(breathing, recent)

    def _lose_sight(self, t_s: float, frozen: bool) -> list[Spell]:
        self._publish(State.NO_SIGNAL)
        if frozen or self.window is None or t_s - self.window.end_s > _SIGHT_S:
            self.history.samples = None
            return self._start_afresh(t_s)
        return []

    def _start_afresh(self, still_since_s: float) -> list[Spell]:
        spells = self.close()
        self._still_since_s = self._rhythm_since_s = still_since_s
        self._depth_is_current = self._crowded = False
        self._angles_deg = (None, None)
        self._life.moved(still_since_s)
        self.readings.restart()
        return spells

    def _follow_rhythm(self) -> None:
        """Breaths before a pause say nothing of the rate within it, or after it."""
        since_s = max(self.events.quiet_since_s or -math.inf, self.events.resumed_s)
        if since_s > self._rhythm_since_s:
            self._rhythm_since_s = since_s
            self.readings.restart_breathing()

    def _read_breathing(self, window: ChestWindow) -> None:
        self.readings.read_breathing(window.last(window.end_s - self._rhythm_since_s))
        breathing, heart = self.readings.breathing, self.readings.heart
        if breathing is None or not (
            self.events.quiet_since_s is not None or self.events.is_ending
        ):
            return
        is_slow_pulse = heart is not None and abs(heart.per_min - breathing.per_min) < 3
        sure = breathing.confidence >= _SURE_OF_FAINT_BREATHING and not is_slow_pulse
        # As a pause ends, the depth is the first breath's, but the rhythm may be a neighbour's.
        sure &= not self.events.is_ending
        if not (sure and self.events.hear_faint_breathing(window.phase_is_clean)):
            self.readings.doubt_breathing()

    def _survey(self, window: ChestWindow) -> None:
        if window.iq is None:
            return
        if self.events.quiet_since_s is None:
            self.echo_power = spatial.moving_power(window.iq)
        if self.readings.breathing:
            self._breathing_power = self.echo_power
        if window.duration_s < _LEAST_SURVEY_S or self.events.quiet_since_s is not None:
            return
        sources = spatial.Sources(window.iq)
        self._crowded = sources.has_two_breathers(window.rate_hz)
        antennas = self.history.sensor.antennas
        if antennas and len(antennas) == window.iq.shape[1]:
            self._angles_deg = sources.angles_deg(antennas)

    @property
    def _pause_start_s(self) -> float | None:
        return self.events.quiet_since_s if self._life.verified else None

    def _state(self, now_s: float) -> State:
        pause_start_s = self._pause_start_s
        if pause_start_s is not None and now_s - pause_start_s >= self._settings.min_event_s:
            return State.PAUSE
        if self._crowded:
            return State.AMBIGUOUS
        if self._life.verified and (self.readings.breathing or self.readings.heart):
            return State.MEASURING
        if now_s - self._rhythm_since_s < _WARM_UP_S and pause_start_s is None:
            return State.WARMING_UP
        return State.WEAK_SIGNAL if self._life.alive else State.NO_PERSON

    def _publish(self, state: State) -> None:
        window = self.window if self._life.verified and state != State.NO_SIGNAL else None
        gives_rates = window is not None and not self._crowded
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
            waveform_mm=_waveform(window) if window else (),
            azimuth_deg=self._angles_deg[0],
            elevation_deg=self._angles_deg[1],
        )

    def _is_breathing(self, now_s: float) -> bool:
        if self.events.quiet_since_s is not None or self.events.is_ending:
            return False
        just_resumed = self._still_since_s < self.events.resumed_s > now_s - _WARM_UP_S
        return self.readings.breathing is not None or self._crowded or just_resumed


def _waveform(window: ChestWindow) -> tuple[float, ...]:
    """Upwards is towards the radar, which is breathing in."""
    x = window.displacement_mm
    second = x[-round(window.rate_hz) :]
    picks = np.arange(1, _WAVEFORM_SAMPLES + 1) * len(second) // _WAVEFORM_SAMPLES - 1
    return tuple((x.sum() / len(x) - second[picks]).round(3).tolist())
