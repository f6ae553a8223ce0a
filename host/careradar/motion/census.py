"""Who is in the room: joins tracks and chests into occupants, and decides when each has gone."""

import statistics
from collections.abc import Callable, Sequence

from careradar.motion.body import PET_HEIGHT_M, Body
from careradar.motion.floor import Floor
from careradar.motion.geometry import chest_in_room
from careradar.motion.ghosts import FIRST_CONFIRM_S, FURTHER_CONFIRM_S
from careradar.motion.occupant import Occupant
from careradar.motion.settings import MotionSettings, Mount
from careradar.motion.track import Track
from careradar.motion.tracker import Tracker
from careradar.occupants import Chest

_SAME_PERSON_M = 2.0
_SAME_FALLEN_PERSON_M = 1.3
_CHEST_MATCH_M = 0.9
_RESTING_CHEST_MATCH_M = 1.6
_ONE_BODY_M = 0.2
_LONE_CHEST_S = 6.0
_LOST_CHEST_HOLD_S = 10.0
_FADED = 0.3
_LEAVING_HOLD_S = 6.0
_UNGATED_HOLD_S = 30.0
# A newcomer beside someone else, who was never seen to walk in, is most often their echo.
_DOUBTFUL_HOLD_S = 15.0
_PROVEN_S = 3.0
_MOST_PETS = 2
_PET_HOLD_S = 600.0


class Census:
    def __init__(
        self, settings: MotionSettings, tracker: Tracker, make_body: Callable[[Track], Body]
    ) -> None:
        self.occupants: list[Occupant] = []
        self._settings = settings
        self._tracker = tracker
        self._make_body = make_body
        self._lone_chests_s: dict[int, float] = {}

    def admit_tracks(self, now_s: float, floor: Floor) -> None:
        for track in self._tracker.tracks:
            if track.confirmed or track.evidence_s < FIRST_CONFIRM_S:
                continue
            if occupant := self._missing_occupant(track, now_s, floor):
                self._give_body(occupant, track)
            elif self._may_join(track, now_s):
                self.occupants.append(Occupant(now_s))
                self._give_body(self.occupants[-1], track)
            else:
                continue
            # The list of tracks may have changed; anyone else can wait a tick.
            return

    def match_chests(self, chests: Sequence[Chest], now_s: float, mount: Mount) -> None:
        free = {chest.gate_id: chest for chest in chests}
        for occupant in self.occupants:
            chest = free.get(occupant.chest.gate_id) if occupant.chest else None
            is_far = chest and occupant.distance_m(chest.range_m, None) > _CHEST_MATCH_M
            if is_far and occupant.is_moving(now_s):
                chest = None
            occupant.chest = free.pop(chest.gate_id) if chest else None

        offers = [
            (occupant.distance_m(chest.range_m, chest_in_room(chest, mount)[0]), occupant, chest)
            for chest in free.values()
            for occupant in self.occupants
            if not occupant.is_breathing
        ]
        for distance_m, occupant, chest in sorted(
            offers, key=lambda offer: (offer[1].is_pet, offer[0])
        ):
            wanted = not occupant.chest or (chest.alive and not occupant.is_breathing)
            if wanted and chest.gate_id in free and distance_m < _reach_m(occupant, chest, now_s):
                occupant.chest = free.pop(chest.gate_id)
        self._admit_chests(
            {gate_id: one for gate_id, one in free.items() if not self._is_taken(one, mount)}, now_s
        )

    def _is_taken(self, chest: Chest, mount: Mount) -> bool:
        """Whether someone is breathing too near this chest for it to be another's."""
        place = chest_in_room(chest, mount)[0]
        return place is not None and any(
            one.is_breathing and one.place is not None and abs(one.place - place) < _ONE_BODY_M
            for one in self.occupants
        )

    def _admit_chests(self, free: dict[int, Chest], now_s: float) -> None:
        self._lone_chests_s = {
            gate_id: self._lone_chests_s.get(gate_id, now_s)
            for gate_id, chest in free.items()
            # Someone who has just walked off leaves their chest behind, but it does not breathe.
            if chest.alive and (chest.breathing_now or not self.occupants)
        }
        for gate_id, since_s in self._lone_chests_s.items():
            if not self.occupants or (now_s - since_s >= _LONE_CHEST_S and self._has_room()):
                self.occupants.append(Occupant(now_s))
                self.occupants[-1].chest = free[gate_id]

    def remove_departed(self, now_s: float, has_chests: bool) -> list[Occupant]:
        departed = [one for one in self.occupants if self._has_gone(one, now_s, has_chests)]
        for occupant in departed:
            self.occupants.remove(occupant)
            if occupant.body:
                self._tracker.drop(occupant.body.track)
        return departed

    def _has_room(self) -> bool:
        pets = sum(one.is_pet for one in self.occupants)
        return len(self.occupants) - min(pets, _MOST_PETS) < self._settings.max_people

    def _may_join(self, track: Track, now_s: float) -> bool:
        alone = all(one.is_pet and not one.is_moving(now_s) for one in self.occupants)
        return alone or (track.evidence_s >= FURTHER_CONFIRM_S and self._has_room())

    def _missing_occupant(self, track: Track, now_s: float, floor: Floor) -> Occupant | None:
        """Someone already counted whom a new track must be, since they are not seen elsewhere."""
        first = track.sightings[0]
        heights_m = [floor.plane.above(one.height_m, one.place) for one in track.sightings]
        is_low = floor.is_stated and statistics.median(heights_m) < PET_HEIGHT_M
        return min(
            (one for one in self.occupants if _could_be(one, track, is_low, now_s)),
            key=lambda one: one.distance_m(first.range_m, first.place),
            default=None,
        )

    def _give_body(self, occupant: Occupant, track: Track) -> None:
        track.confirmed = True
        if occupant.body:
            track.evidence_s = max(track.evidence_s, occupant.body.track.evidence_s)
            self._tracker.drop(occupant.body.track)
            occupant.body.track = track
        else:
            occupant.body = self._make_body(track)

    def _has_gone(self, occupant: Occupant, now_s: float, has_chests: bool) -> bool:
        silent_s = now_s - occupant.alive_s
        body = occupant.body
        if occupant.is_breathing:
            return False
        if body is None:
            return silent_s > (
                self._settings.still_hold_s if occupant.is_down else _LOST_CHEST_HOLD_S
            )
        if occupant.is_down and body.has_been_upright:
            # Nobody leaves the floor unseen, unless someone else is there to carry them.
            helped = any(one.activity == "walking" and one.id for one in self.occupants)
            return helped and silent_s > self._settings.still_hold_s
        track = body.track
        if track.evidence_s == 0:
            return True
        if body.is_pet:
            # Forgotten, it would come back as a person when its breathing was found.
            return silent_s > _PET_HOLD_S
        if body.was_leaving or occupant.at_door:
            return silent_s > _LEAVING_HOLD_S
        hold_s = self._settings.still_hold_s
        if has_chests and occupant.chest is None:
            hold_s = min(hold_s, _UNGATED_HOLD_S)
        if not (body.has_walked or occupant.chest) and occupant is not self.occupants[0]:
            hold_s = min(hold_s, _DOUBTFUL_HOLD_S)
        return silent_s > hold_s * min(track.evidence_s / _PROVEN_S, 1) ** 2


def _could_be(occupant: Occupant, track: Track, is_low: bool, now_s: float) -> bool:
    first, body = track.sightings[0], occupant.body
    if body is None:
        near = occupant.distance_m(first.range_m, first.place) < _CHEST_MATCH_M
        return near or not occupant.is_breathing
    old = body.track
    if occupant.is_breathing or (old.is_coasting(now_s) and old.strength > _FADED * track.strength):
        return False
    if occupant.is_down and not body.is_pet:
        return abs(old.place - first.place) < _SAME_FALLEN_PERSON_M
    # A pet and its owner must not be taken for each other.
    if is_low == body.has_been_upright:
        return False
    return body.was_leaving or body.is_pet or abs(old.place - first.place) < _SAME_PERSON_M


def _reach_m(occupant: Occupant, chest: Chest, now_s: float) -> float:
    """The last of a body to move may be its feet, a good way from its chest."""
    at_rest = occupant.body is not None and not occupant.body.is_moving(now_s)
    return _RESTING_CHEST_MATCH_M if at_rest and chest.breathing_now else _CHEST_MATCH_M
