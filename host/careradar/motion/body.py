"""What a confirmed track is doing: how it is posed, whether it has fallen, where it walks."""

from dataclasses import dataclass

from careradar.motion.bouts import BoutCutter
from careradar.motion.cloud import TICK_S
from careradar.motion.descent import ended_low, is_plain_fall, walked_out_of_beam
from careradar.motion.floor import Floor
from careradar.motion.judge import POSTURES, JudgeMaker, Verdict
from careradar.motion.sighting import Sighting
from careradar.motion.track import Track

# After this much silence the verdict stands until the body moves again.
_QUIET_TICKS = 14
_CLOSING_TICKS = 5
_HEIGHT_MEMORY = 15.0
_MOVING_WEIGHT = 2.0
_MOVING_MPS = 0.2
_MOVING_HOLD_S = 1.0
_LEAVING_MPS = 0.45
PET_HEIGHT_M = 0.6
_TRAVELLING_MPS, _DARTING_MPS = 0.3, 0.7
# Someone first seen as they roll out of bed also darts about at knee height.
_NO_PET_CHANCE = 0.8
_UPRIGHT_HEIGHT_M = 0.75
_UPRIGHT_TICKS = 3
_CONCEIVABLY_DOWN_CHANCE = 0.2
_LYING_CHANCE = 0.3
_RISEN_CHANCE = 0.8
_RISEN_TICKS = 3
_LONGEST_FALL_S = 4.0
_LONGEST_SLIDE_S = 15.0


@dataclass(frozen=True, slots=True)
class SuspectedFall:
    start_s: float
    suspected_s: float


class Body:
    def __init__(self, track: Track, floor: Floor, make_judge: JudgeMaker) -> None:
        first = track.sightings[0]
        self.track = track
        self.bouts = BoutCutter()
        self.verdict = Verdict(0.0, dict.fromkeys(POSTURES, 1 / len(POSTURES)))
        self.fall: SuspectedFall | None = None
        self.has_walked = False
        self._floor = floor
        self._judge = make_judge(first)
        self._last = first
        self._judged_s = self._upright_s = self.moved_s = -float("inf")
        self._height_m = self._height_weight = 0.0
        self._quiet_ticks = self._upright_ticks = self._risen_ticks = 0
        self._scurrying_ticks = 0
        heights_m = sorted(one.height_m for one in list(track.sightings)[:5])
        floor.note_newcomer(heights_m[len(heights_m) // 2], first.place)

    @property
    def height_m(self) -> float:
        return self._floor.plane.above(self._height_m, self.track.place)

    @property
    def has_been_upright(self) -> bool:
        return self._upright_ticks >= _UPRIGHT_TICKS and not self.is_pet

    @property
    def came_down(self) -> bool:
        """Whether their last spell of movement began from sitting or standing."""
        return self._last.t_s - self._upright_s < _LONGEST_SLIDE_S

    @property
    def is_pet(self) -> bool:
        """Something that gets about at knee height, and has seldom seemed higher."""
        return self.fall is None and self._scurrying_ticks > max(self._upright_ticks, 1)

    @property
    def was_leaving(self) -> bool:
        """Whether they were still in their stride when last seen."""
        doppler_mps = self._last.doppler_rms_mps
        slowed = doppler_mps is not None and doppler_mps < _LEAVING_MPS
        dropped = self.verdict.postures["on_floor"] > _CONCEIVABLY_DOWN_CHANCE and self.seems_down()
        return self._last.speed_mps > _LEAVING_MPS and not (slowed or dropped)

    def is_moving(self, now_s: float) -> bool:
        return now_s - self.moved_s < _MOVING_HOLD_S

    def advance(self, now_s: float) -> list[list[Sighting]]:
        """Take in what the track has newly seen. Returns the bouts of walking that ended."""
        if self.track.seen_s <= self._judged_s:
            self._pass_quiet(now_s, 1)
            return []
        bouts = []
        for sighting in self.track.after(self._judged_s):
            missed = int((sighting.t_s - self._last.t_s) / TICK_S - 1.4) - self._quiet_ticks
            self._pass_quiet(sighting.t_s, missed)
            bouts.append(self._see(sighting))
        return bouts

    def settle(self, now_s: float) -> None:
        """Sight has ended: judge as if they had kept still from here on."""
        for tick in range(_CLOSING_TICKS):
            self._pass_quiet(now_s + tick * TICK_S, 1)

    def seems_down(self) -> bool:
        """The physical checks that the network's word on a fall or the floor must pass."""
        sightings = self.track.sightings
        return ended_low(sightings, self._floor.plane) and not walked_out_of_beam(sightings)

    def has_just_fallen(self, now_s: float, confidence: float) -> bool:
        """The network knows abrupt falls, after which nothing is seen. A rule backs it up."""
        if self.fall:
            return False
        if self.is_pet:
            return self.verdict.fell > _NO_PET_CHANCE
        is_plain = (
            self.verdict.postures["on_floor"] > _CONCEIVABLY_DOWN_CHANCE
            and self.track.is_coasting(now_s)
            and is_plain_fall(self.track.sightings, self._floor.plane)
        )
        return (is_plain or self.verdict.fell > confidence) and self.seems_down()

    def suspect_fall(self, now_s: float) -> SuspectedFall:
        recent = self.track.after(now_s - _LONGEST_FALL_S) or [self._last]
        heights_m = sorted(one.height_m for one in recent)
        high_m, low_m = heights_m[len(heights_m) * 2 // 3], heights_m[0]
        start_s = max(one.t_s for one in recent if one.height_m >= high_m - (high_m - low_m) / 4)
        self.fall = SuspectedFall(start_s, now_s)
        self._upright_ticks, self._risen_ticks = max(self._upright_ticks, _UPRIGHT_TICKS), 0
        return self.fall

    def _pass_quiet(self, now_s: float, ticks: int) -> None:
        for _ in range(min(ticks, _QUIET_TICKS - self._quiet_ticks)):
            self._quiet_ticks += 1
            self.verdict = self._judge.observe(now_s, None, self._floor)

    def _see(self, sighting: Sighting) -> list[Sighting]:
        self.verdict = self._judge.observe(sighting.t_s, sighting, self._floor)
        self._last, self._judged_s, self._quiet_ticks = sighting, sighting.t_s, 0
        vote = min(sighting.weight, _HEIGHT_MEMORY / 3)
        self._height_weight = min(self._height_weight + vote, _HEIGHT_MEMORY)
        self._height_m += (sighting.height_m - self._height_m) * vote / self._height_weight
        if _shows_movement(sighting):
            self.moved_s = sighting.t_s
        if self.fall:
            self._watch_for_rising()
            return []

        height_m, is_stated = self.height_m, self._floor.is_stated
        is_lying = self.lying_chance > _LYING_CHANCE
        if height_m > _UPRIGHT_HEIGHT_M and self._height_weight >= _HEIGHT_MEMORY and not is_lying:
            self._upright_s = sighting.t_s
        self._upright_ticks += height_m > _UPRIGHT_HEIGHT_M or not is_stated
        travels = self.bouts.under_way and sighting.speed_mps > _TRAVELLING_MPS
        if is_stated and height_m < PET_HEIGHT_M:
            self._scurrying_ticks += travels or sighting.speed_mps > _DARTING_MPS
        elif travels:
            self.has_walked = True
            self._floor.note_walker(sighting.height_m, sighting.place)
        return self.bouts.add(sighting)

    @property
    def lying_chance(self) -> float:
        return self.verdict.postures["on_floor"] + self.verdict.postures["lying"]

    def _watch_for_rising(self) -> None:
        is_up = 1 - self.lying_chance > _RISEN_CHANCE
        is_up |= self.height_m > _UPRIGHT_HEIGHT_M and self.verdict.postures["on_floor"] < 0.5
        self._risen_ticks = self._risen_ticks + 1 if is_up else 0
        if self._risen_ticks >= _RISEN_TICKS:
            self.fall = None


def _shows_movement(sighting: Sighting) -> bool:
    if sighting.doppler_rms_mps is None:
        return sighting.speed_mps > _MOVING_MPS
    return sighting.weight > _MOVING_WEIGHT and sighting.doppler_rms_mps > _MOVING_MPS
