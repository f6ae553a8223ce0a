"""From points and chests to people, falls, walks and activity."""

import itertools
from collections.abc import Sequence
from typing import Any

from careradar.frames import Frame
from careradar.motion.body import Body
from careradar.motion.census import Census
from careradar.motion.cloud import TICK_S, CloudMaker
from careradar.motion.distractions import DistractionWatch
from careradar.motion.floor import Floor
from careradar.motion.gait import measure_gait
from careradar.motion.geometry import zone_at
from careradar.motion.judge import JudgeMaker, NetworkJudge
from careradar.motion.occupant import Occupant
from careradar.motion.records import Activity, Fall, Presence, Walk
from careradar.motion.settings import MotionSettings, Mount, Room
from careradar.motion.sighting import Sighting
from careradar.motion.tracker import Tracker
from careradar.occupants import NO_DISTRACTIONS, Chest, Person
from careradar.records import Record

_LONGEST_STEP_S = 0.6
_FIRST_COUNT_S = 1.5
_PET_DOUBT_S = 5.0


class MotionStage:
    """While the unit is blind, `people` stays as it was and nobody is taken to have left."""

    def __init__(
        self,
        settings: MotionSettings,
        mount: Mount,
        room: Room,
        make_judge: JudgeMaker = NetworkJudge,
    ) -> None:
        self.people: Sequence[Person] = ()
        self.distractions = NO_DISTRACTIONS
        self._settings = settings
        self._mount = mount
        self._room = room
        self._floor = Floor(mount)
        self._clouds = CloudMaker(mount, room)
        self._distraction_watch = DistractionWatch(mount)
        self._tracker = Tracker()
        self._census = Census(
            settings, self._tracker, lambda track: Body(track, self._floor, make_judge)
        )
        self._ids = itertools.count(1)
        self._records: list[Record] = []
        self._reported: dict[int, tuple[str, str | None]] = {}
        self._count: int | None = None
        self._tick_s: float | None = None
        self._watched_s = 0.0
        self._blind = False
        self._has_points = self._has_chests = False
        self._chests: Sequence[Chest] = ()
        self._totals: dict[str, Any] = {
            "falls": 0,
            "walks": 0,
            "walk_distance_m": 0.0,
            "most_people": 0,
            "occupied_s": 0.0,
        }

    def set_room(self, room: Room, mount: Mount) -> None:
        """Apply new settings, keeping people and pending falls."""
        if mount != self._mount or mount.model_fields_set != self._mount.model_fields_set:
            self._floor.reset(mount)
        self._room, self._mount = room, mount
        self._clouds = CloudMaker(mount, room)
        self._distraction_watch = DistractionWatch(mount)

    def process(self, frame: Frame, chests: Sequence[Chest]) -> list[Record]:
        now_s = frame.t_s
        if frame.fault is not None:
            was_blind, self._blind = self._blind, True
            return [] if was_blind else self.finish(now_s)
        if frame.points is not None:
            self._has_points = True
            self._clouds.add(now_s, frame.points)
        if self._tick_s is None:
            self._tick_s = now_s
        if now_s - self._tick_s < TICK_S:
            return []

        self._blind = False
        self._has_chests, self._chests = frame.sensor.has_chests, chests
        self._tick(now_s, ended=False)
        return self._take_records()

    def finish(self, t_s: float) -> list[Record]:
        """Close what is pending when sight ends: a fall that has just landed, a walk under way."""
        if self._tick_s is not None:
            self._tick(t_s, ended=True)
        return self._take_records()

    def totals(self) -> dict[str, Any]:
        if self._has_points:
            return dict(self._totals)
        return self._totals | dict.fromkeys(("falls", "walks", "walk_distance_m"))

    def _take_records(self) -> list[Record]:
        records, self._records = self._records, []
        return records

    def _tick(self, now_s: float, *, ended: bool) -> None:
        elapsed_s = now_s - (now_s if self._tick_s is None else self._tick_s)
        step_s = min(elapsed_s, _LONGEST_STEP_S)
        self._tick_s = now_s
        self._watched_s += step_s
        self._totals["occupied_s"] += step_s * bool(self.people)
        census = self._census
        for occupant in census.occupants:
            occupant.alive_s += elapsed_s - step_s
            if elapsed_s > step_s:
                occupant.note_interruption(now_s - elapsed_s, now_s)

        self._tracker.update(now_s, step_s, self._clouds.take(self._floor))
        census.admit_tracks(now_s, self._floor)
        census.match_chests(self._chests, now_s, self._mount)
        for occupant in census.occupants:
            if body := occupant.body:
                self._watch(occupant, body, now_s, ended)
            occupant.update(now_s, self._floor, self._mount, self._room)
        for occupant in census.remove_departed(now_s, self._has_chests):
            if occupant.body:
                self._report_walk(occupant, occupant.body.bouts.close(), now_s)

        self.people = [
            occupant.describe(self._id_of(occupant), now_s)
            for occupant in census.occupants
            if self._is_person(occupant, now_s)
        ]
        if self._has_chests:
            self.distractions = self._distraction_watch.update(
                self._tracker.tracks, census.occupants, self._chests, now_s
            )
        self._report_changes(now_s)

    def _watch(self, occupant: Occupant, body: Body, now_s: float, ended: bool) -> None:
        for bout in body.advance(now_s):
            self._report_walk(occupant, bout, now_s)
        confidence = self._settings.fall_confidence
        if ended and not body.has_just_fallen(now_s, confidence):
            body.settle(now_s)
        if body.has_just_fallen(now_s, confidence):
            self._report_fall(occupant, body, now_s)
        if ended or body.bouts.has_halted(now_s):
            self._report_walk(occupant, body.bouts.close(), now_s)

    def _report_fall(self, occupant: Occupant, body: Body, now_s: float) -> None:
        place = body.track.place
        zone = zone_at(self._room, place)
        if zone == "bed":
            return
        fall = body.suspect_fall(now_s)
        self._report_walk(occupant, body.bouts.close(until_s=fall.start_s - 0.5), now_s)
        self._totals["falls"] += 1
        self._records.append(
            Fall(
                t_s=now_s,
                start_s=fall.start_s,
                person=self._id_of(occupant),
                x_m=place.real,
                y_m=place.imag,
                zone=zone,
            )
        )

    def _report_walk(self, occupant: Occupant, bout: list[Sighting], now_s: float) -> None:
        if not bout or not self._is_person(occupant, now_s):
            return
        gait = measure_gait(bout, self._mount.height_m, self._settings.min_walk_m)
        if gait is None:
            return
        self._totals["walks"] += 1
        self._totals["walk_distance_m"] += gait.distance_m
        self._records.append(Walk.of(gait, now_s, self._id_of(occupant)))

    def _is_person(self, occupant: Occupant, now_s: float) -> bool:
        body = occupant.body
        if body is None or body.has_been_upright:
            return True
        # Something low is a person on the floor only once it has failed to trot off.
        return not body.is_pet and (
            occupant.id is not None or now_s - occupant.arrived_s > _PET_DOUBT_S
        )

    def _id_of(self, occupant: Occupant) -> int:
        if occupant.id is None:
            occupant.id = next(self._ids)
        return occupant.id

    def _report_changes(self, now_s: float) -> None:
        count = len(self.people)
        if count != self._count and (count or self._count or self._watched_s >= _FIRST_COUNT_S):
            self._count = count
            self._totals["most_people"] = max(self._totals["most_people"], count)
            self._records.append(Presence(t_s=now_s, people=count))

        current = {person.id: (person.activity, person.zone) for person in self.people}
        if current == self._reported:
            return
        gone = dict.fromkeys(self._reported.keys() - current.keys(), ("empty", None))
        for person_id, (activity, zone) in (gone | current).items():
            if self._reported.get(person_id) != (activity, zone):
                self._records.append(
                    Activity(t_s=now_s, person=person_id, activity=activity, zone=zone)
                )
        self._reported = current
