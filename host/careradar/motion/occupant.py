"""One living thing in the room, known by its movement, its breathing or both."""

import math

from careradar.motion.activity import activity_of
from careradar.motion.body import Body
from careradar.motion.floor import Floor
from careradar.motion.geometry import chest_in_room, zone_at
from careradar.motion.settings import MotionSettings, Mount, Room
from careradar.occupants import Chest, Person

_ACTIVITY_SETTLE_S = 1.0
_LYING_THICKNESS_M = 0.3
_LEAVES_FLOOR_M = 0.2


class Occupant:
    def __init__(self, now_s: float) -> None:
        self.id: int | None = None
        """Given once it is known to be a person."""
        self.body: Body | None = None
        self.chest: Chest | None = None
        self.range_m: float | None = None
        self.place: complex | None = None
        self.zone: str | None = None
        self.activity = "other"
        self.on_floor_since_s: float | None = None
        self.arrived_s = now_s
        self.alive_s = now_s
        """When movement or breathing was last seen."""
        self._height_m: float | None = None
        self._next_activity = ("other", now_s)

    @property
    def is_down(self) -> bool:
        return self.on_floor_since_s is not None

    @property
    def is_breathing(self) -> bool:
        return self.chest is not None and self.chest.alive

    def update(
        self, now_s: float, floor: Floor, mount: Mount, room: Room, settings: MotionSettings
    ) -> None:
        if self.is_breathing:
            self.alive_s = now_s
        if self.body:
            self._follow_body(self.body, now_s, floor, room, settings)
        elif self.chest:
            self._follow_chest(self.chest, now_s, floor, mount, room, settings)

    def describe(self, person_id: int, now_s: float) -> Person:
        body, place = self.body, self.place
        return Person(
            id=person_id,
            x_m=None if place is None else place.real,
            y_m=None if place is None else place.imag,
            height_m=self._height_m,
            range_m=self.range_m,
            moving=body.is_moving(now_s) if body else False,
            activity=self.activity,
            zone=self.zone,
            gate_id=self.chest.gate_id if self.chest else None,
            fall_start_s=body.fall.start_s if body and body.fall else None,
            fall_suspected_s=body.suspected_s if body else None,
            on_floor_since_s=self.on_floor_since_s,
        )

    def _follow_body(
        self, body: Body, now_s: float, floor: Floor, room: Room, settings: MotionSettings
    ) -> None:
        self.alive_s = max(self.alive_s, body.track.seen_s)
        self.place = body.track.place
        self.range_m = body.track.sightings[-1].range_m
        self.zone = zone_at(room, self.place)
        height_m = body.height_m(floor)
        self._height_m = height_m if floor.is_stated else None
        self._settle_activity(activity_of(body, now_s, floor, self.zone), now_s)

        if body.fall:
            self.on_floor_since_s = body.fall.landed_s
        elif floor.is_stated and not body.bouts.under_way:
            self._judge_floor(
                max(height_m, body.top_m(floor) - _LYING_THICKNESS_M), now_s, settings
            )
        else:
            self.on_floor_since_s = None

    def _follow_chest(
        self,
        chest: Chest,
        now_s: float,
        floor: Floor,
        mount: Mount,
        room: Room,
        settings: MotionSettings,
    ) -> None:
        self.range_m = chest.range_m
        self.place, height_m = chest_in_room(chest, mount)
        self.zone = None if self.place is None else zone_at(room, self.place)
        if self.place is not None and height_m is not None and floor.is_stated:
            self._height_m = floor.plane.above(height_m, self.place)
            self._judge_floor(self._height_m, now_s, settings)
        self._settle_activity("lying" if self.is_down or self.zone == "bed" else "other", now_s)

    def _judge_floor(self, height_m: float, now_s: float, settings: MotionSettings) -> None:
        if self.zone == "bed" or height_m > settings.floor_height_m + _LEAVES_FLOOR_M:
            self.on_floor_since_s = None
        elif height_m < settings.floor_height_m and not self.is_down:
            self.on_floor_since_s = now_s

    def _settle_activity(self, activity: str, now_s: float) -> None:
        if activity != self._next_activity[0]:
            self._next_activity = (activity, now_s)
        settle_s = 0 if activity == "walking" else _ACTIVITY_SETTLE_S
        if now_s - self._next_activity[1] >= settle_s or math.isclose(now_s, self.arrived_s):
            self.activity = activity
