"""One living thing in the room, known by its movement, its breathing or both."""

import math

from careradar.motion.body import Body
from careradar.motion.floor import Floor
from careradar.motion.geometry import chest_in_room, zone_at
from careradar.motion.settings import Mount, Room
from careradar.occupants import Chest, Person

_ACTIVITY_SETTLE_S = 1.0
_NAMED_CHANCE = 0.4
# Each pair is what it takes to be put on the floor, and to be kept there.
_ON_FLOOR_CHANCE, _STILL_ON_FLOOR_CHANCE = 0.75, 0.3
_ON_FLOOR_M, _STILL_ON_FLOOR_M = 0.4, 0.6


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

    def update(self, now_s: float, floor: Floor, mount: Mount, room: Room) -> None:
        if self.is_breathing:
            self.alive_s = now_s
        if self.body:
            self._follow_body(self.body, now_s, floor, room)
        elif self.chest:
            self._follow_chest(self.chest, now_s, floor, mount, room)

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
            fall_suspected_s=body.fall.suspected_s if body and body.fall else None,
            on_floor_since_s=self.on_floor_since_s,
        )

    def _follow_body(self, body: Body, now_s: float, floor: Floor, room: Room) -> None:
        self.alive_s = max(self.alive_s, body.track.seen_s)
        self.place = body.track.place
        self.range_m = body.track.sightings[-1].range_m
        self.zone = zone_at(room, self.place)
        self._height_m = body.height_m if floor.is_stated else None

        chance = body.verdict.postures["on_floor"]
        could_be = floor.is_stated and self.zone != "bed" and not body.bouts.under_way
        needed = _STILL_ON_FLOOR_CHANCE if self.is_down else _ON_FLOOR_CHANCE
        self._set_down(body.fall is not None or (could_be and chance > needed), now_s)
        self._settle_activity(self._activity_of(body), now_s)

    def _follow_chest(
        self, chest: Chest, now_s: float, floor: Floor, mount: Mount, room: Room
    ) -> None:
        self.range_m = chest.range_m
        self.place, height_m = chest_in_room(chest, mount)
        self.zone = None if self.place is None else zone_at(room, self.place)
        if self.place is not None and height_m is not None and floor.is_stated:
            self._height_m = floor.plane.above(height_m, self.place)
            limit_m = _STILL_ON_FLOOR_M if self.is_down else _ON_FLOOR_M
            self._set_down(self.zone != "bed" and self._height_m < limit_m, now_s)
        self._settle_activity("lying" if self.is_down or self.zone == "bed" else "other", now_s)

    def _set_down(self, is_down: bool, now_s: float) -> None:
        if is_down != self.is_down:
            self.on_floor_since_s = now_s if is_down else None

    def _activity_of(self, body: Body) -> str:
        if self.is_down:
            return "lying"
        if body.bouts.under_way:
            return "walking"
        chances = dict(body.verdict.postures)
        chances["lying"] += chances.pop("on_floor")
        chances["moving_in_place"] += chances.pop("walking")
        likeliest = max(chances, key=chances.__getitem__)
        return likeliest if chances[likeliest] > _NAMED_CHANCE else "other"

    def _settle_activity(self, activity: str, now_s: float) -> None:
        if activity != self._next_activity[0]:
            self._next_activity = (activity, now_s)
        settle_s = 0 if activity == "walking" else _ACTIVITY_SETTLE_S
        if now_s - self._next_activity[1] >= settle_s or math.isclose(now_s, self.arrived_s):
            self.activity = activity
