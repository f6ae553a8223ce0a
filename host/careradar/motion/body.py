"""What a confirmed track is doing: how it is posed, whether it has fallen, where it walks."""

from careradar.motion.bouts import BoutCutter
from careradar.motion.falls import Descent, find_fall
from careradar.motion.floor import Floor, Plane
from careradar.motion.settings import MotionSettings
from careradar.motion.stance import Stance, stance_of
from careradar.motion.track import Sighting, Track

_STANCE_SIGHTINGS = 5
_STANCE_WEIGHT = 12.0
_MOVING_WEIGHT = 2.0
_MOVING_DOPPLER_MPS = 0.2
_MOVING_HOLD_S = 1.0
_RISEN_M = 0.3
_PET_HEIGHT_M = 0.55
_PET_SPEED_MPS = 0.3
_UPRIGHT_HEIGHT_M = 0.75
_UPRIGHT_TICKS = 4


class Body:
    def __init__(self, track: Track) -> None:
        self.track = track
        self.bouts = BoutCutter()
        self.stance: Stance = stance_of(track.sightings)
        self.fall: Descent | None = None
        self.suspected_s: float | None = None
        self.walking_height_m: float | None = None
        """Above the floor, as this radar sees this person."""
        self._moved_s = track.seen_s
        self._upright_ticks = 0
        self._has_scurried = False
        for sighting in list(track.sightings)[:-1]:
            self.bouts.add(sighting, sighting.place)

    @property
    def has_been_upright(self) -> bool:
        return self._upright_ticks >= _UPRIGHT_TICKS

    @property
    def is_pet(self) -> bool:
        """Something that gets about at knee height, and has never been seen higher."""
        return self._has_scurried and not self.has_been_upright

    def is_moving(self, now_s: float) -> bool:
        return now_s - self._moved_s < _MOVING_HOLD_S

    def height_m(self, floor: Floor) -> float:
        return self._plane(floor).above(self.stance.height_m, self.stance.place)

    def top_m(self, floor: Floor) -> float:
        return self._plane(floor).above(self.stance.top_m, self.stance.place)

    def see(self, sighting: Sighting, floor: Floor, settings: MotionSettings) -> list[Sighting]:
        """Returns the bout of walking that this sighting ends, or nothing."""
        self.stance = stance_of(self._latest())
        if self._shows_movement(sighting):
            self._moved_s = sighting.t_s

        height_m = self.height_m(floor)
        if self.fall and height_m > settings.floor_height_m + _RISEN_M:
            self.fall = self.suspected_s = None
        if self.fall:
            return []

        is_low = floor.is_stated and height_m < _PET_HEIGHT_M
        self._upright_ticks += height_m > _UPRIGHT_HEIGHT_M or not floor.is_stated
        if self.bouts.under_way and abs(self.track.velocity) > _PET_SPEED_MPS:
            if is_low:
                self._has_scurried = True
            else:
                floor.note_walker(sighting.height_m, sighting.place)
                usual_m = self.walking_height_m or height_m
                self.walking_height_m = usual_m + 0.1 * (height_m - usual_m)
        return self.bouts.add(sighting, self.track.place)

    def look_for_fall(
        self, now_s: float, floor: Floor, settings: MotionSettings, *, ended: bool
    ) -> Descent | None:
        if self.fall or self.is_pet:
            return None
        return find_fall(self.track, now_s, floor, settings, ended=ended)

    def note_fall(self, fall: Descent, now_s: float) -> None:
        self.fall, self.suspected_s, self.stance = fall, now_s, fall.lying
        self._upright_ticks = _UPRIGHT_TICKS
        # What came before must not count as getting up, or as a second fall.
        while self.track.sightings[0].t_s < fall.landed_s:
            self.track.sightings.popleft()

    def _plane(self, floor: Floor) -> Plane:
        return self.fall.floor if self.fall else floor.plane

    def _latest(self) -> list[Sighting]:
        """Enough sightings that a few stray points cannot change the stance."""
        latest: list[Sighting] = []
        weight = 0.0
        for sighting in reversed(self.track.sightings):
            latest.append(sighting)
            weight += sighting.weight
            if len(latest) >= _STANCE_SIGHTINGS and weight >= _STANCE_WEIGHT:
                break
        return latest

    def _shows_movement(self, sighting: Sighting) -> bool:
        if sighting.doppler_rms_mps is None:
            return abs(self.track.velocity) > _MOVING_DOPPLER_MPS
        return sighting.weight > _MOVING_WEIGHT and sighting.doppler_rms_mps > _MOVING_DOPPLER_MPS
