"""One living thing in the room, known by its movement, its breathing or both."""

import math
from typing import Generic, TypeVar

from careradar.motion.body import Body
from careradar.motion.floor import Floor
from careradar.motion.geometry import chest_in_room, zone_at
from careradar.motion.posture import posture_of
from careradar.motion.settings import Mount, Room
from careradar.occupants import Chest, Person

Value = TypeVar("Value")

_SETTLE_S = 1.0
_STANDING_CHANCE, _LYING_IN_BED_CHANCE = 0.4, 0.5
# The chance of being on the floor that it takes: after only stirring, after coming down, after
# coming down very low or outside the marked beds, and to be kept there.
_STIRRING_CHANCE, _DESCENT_CHANCE, _SUSPICIOUS_CHANCE, _STAYING_CHANCE = 0.9, 0.35, 0.2, 0.18
_LYING_CHANCE = 0.65
_LOW_M = 0.5
_HIGHEST_LYING_M = 0.85
_ON_FLOOR_M, _STILL_ON_FLOOR_M = 0.42, 0.6
_CLEAR_OF_FLOOR_M = 0.8
_CONCEIVABLE_CHANCE, _BEYOND_DOUBT_CHANCE = 0.03, 0.5
_ON_THEIR_FEET = ("walking", "standing", "moving_in_place")
_LATELY_S = 10.0
_LONGEST_RESTART_S = 60.0
_LONG_REST_S, _SECOND_LOOK_S = 60.0, 45.0
# Angle is measured less well than range, and a lying body is long.
_ACROSS_TRUST = 0.5


class Occupant:
    def __init__(self, now_s: float) -> None:
        self.id: int | None = None
        """Given once it is known to be a person."""
        self.body: Body | None = None
        self.chest: Chest | None = None
        self.range_m: float | None = None
        self.place: complex | None = None
        self.zone: str | None = None
        self.at_door = False
        self.activity = "other"
        self.on_floor_since_s: float | None = None
        self.arrived_s = now_s
        self.alive_s = now_s
        """When movement or breathing was last seen."""
        self._height_m: float | None = None
        self._chest_height_m: float | None = None
        self._unaccounted_s = -math.inf
        self._chest_range_m: float | None = None
        self._chest_there_since_s = now_s
        self._activity = _Settled(self.activity)
        self._zone: _Settled[str | None] = _Settled(None)

    @property
    def is_down(self) -> bool:
        return self.on_floor_since_s is not None

    @property
    def is_breathing(self) -> bool:
        return self.chest is not None and self.chest.alive

    @property
    def is_pet(self) -> bool:
        return self.body is not None and self.body.is_pet

    def is_moving(self, now_s: float) -> bool:
        return self.body is not None and self.body.is_moving(now_s)

    def note_interruption(self, from_s: float, to_s: float) -> None:
        """Someone on their feet may have fallen while the unit was blind."""
        body = self.body
        if body is None or from_s - body.moved_s > _LATELY_S or to_s - from_s > _LONGEST_RESTART_S:
            return
        chance = sum(body.verdict.postures[name] for name in _ON_THEIR_FEET)
        if self.activity in _ON_THEIR_FEET or chance > _STANDING_CHANCE:
            self._unaccounted_s = to_s

    def distance_m(self, range_m: float | None, place: complex | None) -> float:
        """How far something is from here: in range, and across where both places are known."""
        if self.range_m is None or range_m is None:
            return 0.0
        across_m = 0.0 if self.place is None or place is None else (self.place - place).real
        return math.hypot(self.range_m - range_m, _ACROSS_TRUST * across_m)

    def update(self, now_s: float, floor: Floor, mount: Mount, room: Room) -> None:
        chest_place = chest_height_m = None
        if self.chest and self.chest.alive:
            self.alive_s = now_s
            chest_place, chest_height_m = chest_in_room(self.chest, mount)
        chest_range_m = self.chest.range_m if self.chest and self.chest.alive else None
        if chest_range_m != self._chest_range_m:
            self._chest_range_m, self._chest_there_since_s = chest_range_m, now_s
        if chest_place is not None and chest_height_m is not None and floor.is_stated:
            self._chest_height_m = floor.plane.above(chest_height_m, chest_place)

        if body := self.body:
            self.alive_s = max(self.alive_s, body.track.seen_s)
            self.place, self.range_m = body.track.place, body.track.sightings[-1].range_m
            self._height_m = body.height_m if floor.is_stated else None
            if body.is_moving(now_s):
                self._chest_height_m = None
        elif self.chest:
            self.place, self.range_m = chest_place or self.place, self.chest.range_m
            self._height_m = self._chest_height_m
        zone = None if self.place is None else zone_at(room, self.place)
        self.zone = self._zone.follow(zone, now_s, at_once=now_s == self.arrived_s)
        self.at_door = zone == "door"

        could_be_down = floor.is_stated and zone != "bed"
        is_down = bool(body and body.fall) or (could_be_down and self._lies_on_floor(room, now_s))
        if is_down != self.is_down:
            self.on_floor_since_s = now_s if is_down else None
        activity = self._likeliest_activity(now_s, floor)
        is_plain = activity == "walking" or is_down or now_s == self.arrived_s
        self.activity = self._activity.follow(activity, now_s, at_once=is_plain)

    def describe(self, person_id: int, now_s: float) -> Person:
        body, place = self.body, self.place
        return Person(
            id=person_id,
            x_m=None if place is None else place.real,
            y_m=None if place is None else place.imag,
            height_m=self._height_m,
            range_m=self.range_m,
            moving=self.is_moving(now_s),
            activity=self.activity,
            zone=self.zone,
            gate_id=self.chest.gate_id if self.chest else None,
            fall_start_s=body.fall.start_s if body and body.fall else None,
            fall_suspected_s=body.fall.suspected_s if body and body.fall else None,
            on_floor_since_s=self.on_floor_since_s,
        )

    def _lies_on_floor(self, room: Room, now_s: float) -> bool:
        """Points say how a body came to rest. A chest's elevation, if known, checks that."""
        body = self.body
        if body and body.bouts.under_way:
            return False
        chance = body.verdict.postures["on_floor"] if body else 0.0
        unaccounted = body is None or body.moved_s < self._unaccounted_s
        if (height_m := self._chest_height_m) is not None:
            if height_m > _CLEAR_OF_FLOOR_M and chance < _BEYOND_DOUBT_CHANCE:
                return False
            is_low = height_m < (_STILL_ON_FLOOR_M if self.is_down else _ON_FLOOR_M)
            if is_low and (unaccounted or chance > _CONCEIVABLE_CHANCE):
                return True
        elif body and unaccounted and self.zone != "chair" and (self.is_breathing or self.is_down):
            return True
        if body is None:
            return False
        if self._has_stayed_put(body, now_s):
            # Stray points can sway the verdict, but nobody reaches the floor without moving.
            has_moved = self.is_down or now_s - body.moved_s < _SECOND_LOOK_S
            return has_moved and chance > _STIRRING_CHANCE and body.seems_down()
        if self.is_down:
            return chance > _STAYING_CHANCE
        return chance > _chance_needed(body, room) and body.seems_down()

    def _has_stayed_put(self, body: Body, now_s: float) -> bool:
        """Whether they breathe in the very range bin that they rested in before they moved."""
        chest, down_since_s = self.chest, self.on_floor_since_s
        if chest is None or not (chest.breathing_now or chest.pause_start_s is not None):
            return False
        if down_since_s is not None and now_s - down_since_s > _SECOND_LOOK_S:
            return False
        return self._chest_there_since_s < body.moved_s - _LONG_REST_S

    def _likeliest_activity(self, now_s: float, floor: Floor) -> str:
        body = self.body
        if self.is_down:
            return "lying"
        if body is None:
            return "lying" if self.zone == "bed" else "other"
        if body.bouts.under_way:
            return "walking"
        posture = posture_of(body.track.sightings, floor.plane, at_rest=not body.is_moving(now_s))
        if posture in ("lying", "on_floor"):
            return "sitting" if self.zone == "chair" else "lying"
        if posture == "sitting":
            # Heights alone overlap here, so the network's memory of the way down decides.
            if body.verdict.postures["standing"] > _STANDING_CHANCE:
                return "standing"
            could_lie = self.zone is None and body.height_m < _HIGHEST_LYING_M
            needed = _LYING_IN_BED_CHANCE if self.zone == "bed" else _LYING_CHANCE
            if (could_lie or self.zone == "bed") and body.lying_chance > needed:
                return "lying"
        return "moving_in_place" if posture == "walking" else posture


def _chance_needed(body: Body, room: Room) -> float:
    """A sleeper turns over many times a night, so stirring alone must be far more convincing."""
    if not body.came_down:
        return _STIRRING_CHANCE
    is_lying = body.lying_chance > _LYING_CHANCE
    is_out_of_bed = is_lying and any(zone.kind == "bed" for zone in room.zones)
    return _SUSPICIOUS_CHANCE if is_out_of_bed or body.height_m < _LOW_M else _DESCENT_CHANCE


class _Settled(Generic[Value]):
    """A value that changes only when its successor has lasted."""

    def __init__(self, value: Value) -> None:
        self._value = self._next = value
        self._next_since_s = 0.0

    def follow(self, value: Value, now_s: float, *, at_once: bool) -> Value:
        if value != self._next:
            self._next, self._next_since_s = value, now_s
        if at_once or now_s - self._next_since_s >= _SETTLE_S:
            self._value = value
        return self._value
