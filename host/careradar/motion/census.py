"""Who is in the room: joins tracks and chests into occupants, and decides when each has gone."""

from collections.abc import Callable, Sequence

from careradar.motion.body import Body
from careradar.motion.ghosts import FIRST_CONFIRM_S, FURTHER_CONFIRM_S
from careradar.motion.occupant import Occupant
from careradar.motion.settings import MotionSettings
from careradar.motion.track import Track
from careradar.motion.tracker import Tracker
from careradar.occupants import Chest

_SAME_PERSON_M = 2.0
_SAME_FALLEN_PERSON_M = 1.3
_CHEST_MATCH_M = 0.9
_LONE_CHEST_S = 6.0
_LOST_CHEST_HOLD_S = 10.0
_FADED = 0.3
_LEAVING_HOLD_S = 6.0
_UNGATED_HOLD_S = 30.0
_PROVEN_S = 3.0
_MOST_PETS = 2


class Census:
    def __init__(
        self, settings: MotionSettings, tracker: Tracker, make_body: Callable[[Track], Body]
    ) -> None:
        self.occupants: list[Occupant] = []
        self._settings = settings
        self._tracker = tracker
        self._make_body = make_body
        self._lone_chests_s: dict[int, float] = {}

    def admit_tracks(self, now_s: float) -> None:
        for track in self._tracker.tracks:
            if track.confirmed or track.evidence_s < FIRST_CONFIRM_S:
                continue
            if occupant := self._missing_occupant(track, now_s):
                self._give_body(occupant, track)
            elif self._may_join(track):
                self.occupants.append(Occupant(now_s))
                self._give_body(self.occupants[-1], track)
            else:
                continue
            # The list of tracks may have changed; anyone else can wait a tick.
            return

    def match_chests(self, chests: Sequence[Chest], now_s: float) -> None:
        free = {chest.gate_id: chest for chest in chests}
        for occupant in self.occupants:
            chest = free.get(occupant.chest.gate_id) if occupant.chest else None
            keeps = chest and (not occupant.body or _gap_m(occupant, chest) < _CHEST_MATCH_M)
            occupant.chest = free.pop(chest.gate_id) if chest and keeps else None

        pairs = [(chest, occupant) for chest in free.values() for occupant in self.occupants]
        for chest, occupant in sorted(pairs, key=lambda pair: _gap_m(pair[1], pair[0])):
            wanted = not occupant.chest or (chest.alive and not occupant.is_breathing)
            if wanted and chest.gate_id in free and _gap_m(occupant, chest) < _CHEST_MATCH_M:
                occupant.chest = free.pop(chest.gate_id)

        self._lone_chests_s = {
            gate_id: self._lone_chests_s.get(gate_id, now_s)
            for gate_id, chest in free.items()
            # Someone who has just walked off leaves their chest behind, but it does not breathe.
            if chest.alive and (chest.breathing_now or not self.occupants)
        }
        for gate_id, since_s in self._lone_chests_s.items():
            if not self.occupants or now_s - since_s >= _LONE_CHEST_S:
                self.occupants.append(Occupant(now_s))
                self.occupants[-1].chest = free[gate_id]

    def remove_departed(self, now_s: float, has_chests: bool) -> list[Occupant]:
        departed = [one for one in self.occupants if self._has_gone(one, now_s, has_chests)]
        for occupant in departed:
            self.occupants.remove(occupant)
            if occupant.body:
                self._tracker.drop(occupant.body.track)
        return departed

    def _may_join(self, track: Track) -> bool:
        pets = sum(bool(one.body and one.body.is_pet) for one in self.occupants)
        if len(self.occupants) - min(pets, _MOST_PETS) >= self._settings.max_people:
            return False
        return not self.occupants or track.evidence_s >= FURTHER_CONFIRM_S

    def _missing_occupant(self, track: Track, now_s: float) -> Occupant | None:
        """Someone already counted whom a new track must be, since they are not seen elsewhere."""
        first = track.sightings[0]
        for occupant in self.occupants:
            if occupant.body is None:
                near = abs((occupant.range_m or first.range_m) - first.range_m) < _CHEST_MATCH_M
                if near or not occupant.is_breathing:
                    return occupant
                continue
            old = occupant.body.track
            is_seen = old.is_coasting(now_s) and old.strength > _FADED * track.strength
            if occupant.is_breathing or is_seen:
                continue
            reach_m = _SAME_FALLEN_PERSON_M if occupant.is_down else _SAME_PERSON_M
            was_going = occupant.body.was_leaving and not occupant.is_down
            if was_going or abs(old.place - first.place) < reach_m:
                return occupant
        return None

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
            return False
        track = body.track
        if track.evidence_s == 0:
            return True
        if body.was_leaving or occupant.zone == "door":
            return silent_s > _LEAVING_HOLD_S
        hold_s = self._settings.still_hold_s
        if has_chests and occupant.chest is None:
            hold_s = min(hold_s, _UNGATED_HOLD_S)
        return silent_s > hold_s * min(track.evidence_s / _PROVEN_S, 1) ** 2


def _gap_m(occupant: Occupant, chest: Chest) -> float:
    if occupant.range_m is None or chest.range_m is None:
        return 0.0
    return abs(occupant.range_m - chest.range_m)
