"""Which gates the points show to be a fan's or a departing pet's."""

from collections.abc import Sequence

from careradar.motion.geometry import chest_in_room
from careradar.motion.ghosts import whirs
from careradar.motion.occupant import Occupant
from careradar.motion.settings import Mount
from careradar.motion.sighting import Sighting
from careradar.motion.track import Track
from careradar.occupants import Chest, Distractions

# Blades give few points when a sweeping fan turns them square to the radar.
_FAN_MEMORY_S = 10.0
_FAN_RANGE_M = 0.3
_FAN_ACROSS_M = 0.6


class DistractionWatch:
    def __init__(self, mount: Mount) -> None:
        self._mount = mount
        self._fans: dict[Track, Sighting] = {}

    def update(
        self,
        tracks: Sequence[Track],
        occupants: Sequence[Occupant],
        chests: Sequence[Chest],
        now_s: float,
    ) -> Distractions:
        self._fans |= {one: one.sightings[-1] for one in tracks if not one.confirmed and whirs(one)}
        self._fans = {
            track: seen for track, seen in self._fans.items() if now_s - seen.t_s < _FAN_MEMORY_S
        }
        owners = {
            one.chest.gate_id: one
            for one in occupants
            if one.chest and (one.body or one.is_breathing)
        }
        return Distractions(
            # Someone who was seen to come here, or was here before the fan, keeps their chest.
            fan_gates=frozenset(
                chest.gate_id
                for chest in chests
                if chest.gate_id not in owners and self._is_at_a_fan(chest)
            ),
            moving_pet_gates=frozenset(
                gate_id for gate_id, one in owners.items() if one.is_pet and one.is_moving(now_s)
            ),
        )

    def _is_at_a_fan(self, chest: Chest) -> bool:
        if not self._fans or chest.range_m is None:
            return False
        place = chest_in_room(chest, self._mount)[0]
        return any(
            abs(fan.range_m - chest.range_m) < _FAN_RANGE_M
            and (place is None or abs((place - fan.place).real) < _FAN_ACROSS_M)
            for fan in self._fans.values()
        )
