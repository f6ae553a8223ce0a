"""The vitals stage: gates in; chests, readings and breathing events out."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from careradar.frames import Frame, Sensor
from careradar.occupants import NO_DISTRACTIONS, Chest, Distractions, Person
from careradar.records import Record
from careradar.vitals.echoes import EchoWatch
from careradar.vitals.events import Spell
from careradar.vitals.monitor import ChestMonitor, is_chest_table
from careradar.vitals.partners.watch import PartnerWatch
from careradar.vitals.records import BreathingEvent, Vitals
from careradar.vitals.settings import VitalsSettings
from careradar.vitals.states import State

# Someone moving this near a gate's range spoils it.
_SAME_RANGE_M = 0.5
_LEAST_INDEX_S = 600
_LEAST_LAST_SECOND_S = 0.5


class VitalsStage:
    def __init__(self, settings: VitalsSettings) -> None:
        self.chests: Sequence[Chest] = ()
        self._settings = settings
        self._monitors: dict[int, ChestMonitor] = {}
        self._partners = PartnerWatch()
        self._echo_watch = EchoWatch()
        self._echo_ids: set[int] = set()
        self._person_ids: dict[int, int] = {}
        self._people: Sequence[Person] = ()
        self._distractions = NO_DISTRACTIONS
        self._sensor: Sensor | None = None
        self._latest_seen: Frame | None = None
        self._tick_s: float | None = None
        self._counts: Counter[str] = Counter()

    def process(
        self, frame: Frame, people: Sequence[Person], distractions: Distractions = NO_DISTRACTIONS
    ) -> list[Record]:
        self._people, self._distractions = people, distractions
        self._sensor = frame.sensor
        records: list[Record] = []
        if self._tick_s is None:
            self._tick_s = math.floor(frame.t_s)
        elif frame.t_s >= self._tick_s + 1 - 1e-6:
            self._tick_s = math.floor(frame.t_s + 1e-6)
            records = self._tick(frame.t_s)

        if frame.gates is not None and frame.fault is None:
            self._latest_seen = frame = self._partners.separate(frame)
            for gate in frame.gates or ():
                monitor = self._monitors.get(gate.id)
                if monitor is None or monitor.history.sensor is not frame.sensor:
                    monitor = self._monitor_for(gate.id, frame.sensor)
                monitor.history.pending.append((frame, gate))
        return records

    def finish(self, t_s: float) -> list[Record]:
        records: list[Record] = []
        if self._tick_s is not None and t_s - self._tick_s >= _LEAST_LAST_SECOND_S:
            records = self._tick(t_s, final=True)
        for gate_id, monitor in self._monitors.items():
            records += self._events(t_s, gate_id, monitor.close())
        return records

    def totals(self) -> dict[str, Any]:
        counts = self._counts
        events = counts["pause"] + counts["shallow"]
        watched_s = counts["watched_s"]
        totals = {
            "breathing_events": events,
            "pauses": counts["pause"],
            "breathing_watched_s": watched_s,
            "breathing_coverage": watched_s / counts["rest_s"] if counts["rest_s"] else None,
            "events_per_hour": 3600 * events / watched_s if watched_s >= _LEAST_INDEX_S else None,
        }
        could_see = self._sensor is not None and self._sensor.has_chests
        return totals if could_see else dict.fromkeys(totals)

    def _monitor_for(self, gate_id: int, sensor: Sensor) -> ChestMonitor:
        monitor = self._monitors.get(gate_id)
        if monitor is None or monitor.history.sensor != sensor:
            monitor = self._monitors[gate_id] = ChestMonitor(gate_id, sensor, self._settings)
        return monitor

    def _tick(self, t_s: float, final: bool = False) -> list[Record]:
        for person in self._people:
            if person.gate_id in self._monitors:
                self._person_ids[person.gate_id] = person.id

        self._partners.review(
            [one for one, monitor in self._monitors.items() if monitor.chest.state == State.MOVING]
        )
        records: list[Record] = []
        open_ids = {gate.id for gate in self._latest_seen.gates or ()} if self._latest_seen else ()
        for gate_id, monitor in list(self._monitors.items()):
            if gate_id in open_ids:
                spells = self._advance(t_s, gate_id, final)
                if gate_id in self._distractions.fan_gates:
                    monitor.disown()
                else:
                    records += self._events(t_s, gate_id, spells)
            else:
                records += self._events(t_s, gate_id, monitor.close())
                del self._monitors[gate_id]
                self._person_ids.pop(gate_id, None)

        self._echo_ids = self._echo_watch.update(self._monitors, self._partners.pairs)
        self.chests = tuple(
            monitor.chest
            for gate_id, monitor in self._monitors.items()
            if gate_id not in self._echo_ids
        )
        return records + self._vitals(t_s)

    def _advance(self, t_s: float, gate_id: int, final: bool) -> list[Spell]:
        monitor, partners = self._monitors[gate_id], self._partners
        if gate_id in partners.obscured:
            return monitor.obscure(t_s)
        chest = monitor.chest
        monitor.is_blend = gate_id in partners.crowded or (
            gate_id in partners.suspect and chest.alive
        )
        if not partners.is_paired(gate_id):
            return monitor.tick(t_s, self._body_moves(chest), final)
        # Points may mistake one partner for the other, which must not end a pause.
        moves = any(person.moving and person.gate_id == gate_id for person in self._people)
        return monitor.tick(t_s, moves and chest.pause_start_s is None, final)

    def _body_moves(self, chest: Chest) -> bool:
        for person in self._people:
            near = (
                person.range_m is not None
                and chest.range_m is not None
                and abs(person.range_m - chest.range_m) < _SAME_RANGE_M
            )
            if person.moving and (near or person.gate_id == chest.gate_id):
                return True
        return chest.gate_id in self._distractions.moving_pet_gates

    def _events(self, t_s: float, gate_id: int, spells: list[Spell]) -> list[Record]:
        if gate_id in self._echo_ids:
            return []
        self._counts.update(spell.kind for spell in spells)
        return [
            BreathingEvent(
                t_s=t_s,
                kind=spell.kind,
                start_s=spell.start_s,
                duration_s=spell.end_s - spell.start_s,
                person=self._person_ids.get(gate_id),
            )
            for spell in spells
        ]

    def _vitals(self, t_s: float) -> list[Record]:
        sensor = self._sensor
        if sensor is None or not sensor.has_chests:
            return []
        chests = {chest.gate_id: chest for chest in self.chests}
        blind = self._latest_seen is None or t_s - self._latest_seen.t_s > 1
        records: list[Record] = []
        for person in self._people:
            chest = None if person.gate_id is None else chests.pop(person.gate_id, None)
            if person.moving and sensor.has_points:
                continue
            if chest is not None:
                records.append(self._reading(t_s, person.id, chest))
            elif not is_chest_table(sensor):
                state = State.NO_SIGNAL if blind else State.WEAK_SIGNAL
                records.append(
                    Vitals(t_s=t_s, person=person.id, state=state.value, range_m=person.range_m)
                )

        # A chest table is about one person, whether or not they can be found in it.
        if is_chest_table(sensor):
            for chest in chests.values():
                person_id = self._person_ids.get(chest.gate_id, chest.gate_id)
                records.append(self._reading(t_s, person_id, chest))
        self._counts["rest_s"] += len(records)
        return records

    def _reading(self, t_s: float, person_id: int, chest: Chest) -> Vitals:
        readings = self._monitors[chest.gate_id].readings
        breathing = readings.breathing if chest.breathing_per_min is not None else None
        heart = readings.heart if chest.heart_bpm is not None else None
        self._counts["watched_s"] += chest.breathing_now or chest.pause_start_s is not None
        return Vitals(
            t_s=t_s,
            person=person_id,
            state=str(chest.state),
            breathing_per_min=chest.breathing_per_min,
            heart_bpm=chest.heart_bpm,
            range_m=chest.range_m,
            breathing_confidence=breathing.confidence if breathing else None,
            heart_confidence=heart.confidence if heart else None,
            beat_intervals_s=readings.take_beat_intervals_s() if heart else None,
        )
