"""Recognises a fall: a body that was up, came down quickly and as a whole, and stayed there."""

from dataclasses import dataclass

from careradar.motion.floor import Floor, Plane
from careradar.motion.settings import MotionSettings
from careradar.motion.stance import Stance, stance_of
from careradar.motion.track import Sighting, Track

_SETTLE_S = 1.0
_SETTLE_AT_END_S = 0.3
_LATEST_S = 2.6
_DESCENT_S = 2.5
_HISTORY_S = 8.0
_FEWEST_UPRIGHT = 2
_LEAST_WEIGHT = 3.0
# A landing reads higher than a body at rest, since what still moves is what is still falling.
_LANDING_ALLOWANCE_M = 0.08
_LYING_THICKNESS_M = 0.3
_FARTHEST_TOPPLE_M = 2.2
_FASTEST_SETTLING_MPS = 0.8
_LEAST_ECHO_SHARE = 0.25


@dataclass(frozen=True, slots=True)
class Descent:
    start_s: float
    landed_s: float
    lying: Stance
    floor: Plane
    """The floor by which it was judged."""


def find_fall(
    track: Track, now_s: float, floor: Floor, settings: MotionSettings, *, ended: bool = False
) -> Descent | None:
    """The fall that has just settled, if any. If sight has `ended`, it need not settle as long."""
    sightings = track.since(now_s - _HISTORY_S)
    settle_s = _SETTLE_AT_END_S if ended else _SETTLE_S
    highest_m = -float("inf")
    for index, landing in enumerate(sightings):
        if (
            highest_m - landing.height_m > 0.8 * settings.fall_drop_m
            and settle_s <= now_s - landing.t_s <= _LATEST_S
            and (descent := _judge(sightings[:index], sightings[index:], floor, settings))
        ):
            return descent
        highest_m = max(highest_m, landing.height_m)
    return None


def _judge(
    earlier: list[Sighting], down: list[Sighting], floor: Floor, settings: MotionSettings
) -> Descent | None:
    landing = down[0]
    before = _last_upright(earlier, landing.t_s)
    if len(before) < _FEWEST_UPRIGHT or len(down) < 2:
        return None
    upright, lying = stance_of(before), stance_of(down)
    if min(upright.weight, lying.weight) < _LEAST_WEIGHT:
        return None

    plane = floor.if_upright(upright.height_m, upright.place)
    upright_m = plane.above(upright.height_m, upright.place)
    lying_m = plane.above(lying.height_m, lying.place)
    low_m = settings.floor_height_m + _LANDING_ALLOWANCE_M
    stays_down = all(
        plane.above(one.height_m, one.place) < low_m + _LYING_THICKNESS_M
        for one in down
        if one.weight > 0.3 * lying.weight / len(down)
    )
    if not (
        lying_m < low_m
        and plane.above(lying.top_m, lying.place) < low_m + _LYING_THICKNESS_M
        and plane.above(landing.height_m, landing.place) < low_m + 0.1
        and upright_m - lying_m > settings.fall_drop_m
        and stays_down
        and abs(lying.place - upright.place) < _FARTHEST_TOPPLE_M
        and _has_stopped(down)
        and _came_down_whole(earlier, down)
    ):
        return None

    leaving_m = upright_m - 0.25 * (upright_m - lying_m)
    start_s = max(one.t_s for one in earlier if plane.above(one.height_m, one.place) >= leaving_m)
    return Descent(start_s, landing.t_s, lying, plane)


def _last_upright(earlier: list[Sighting], landed_s: float) -> list[Sighting]:
    """The higher half of what was seen in the moments before a landing."""
    recent = [one for one in earlier if landed_s - one.t_s <= _DESCENT_S]
    recent.sort(key=lambda one: one.height_m, reverse=True)
    return recent[: max(len(recent) // 2, _FEWEST_UPRIGHT)]


def _has_stopped(down: list[Sighting]) -> bool:
    """Legs seen below an obstacle walk on; a fallen body does not."""
    half = len(down) // 2
    first, last = stance_of(down[:half]), stance_of(down[half:])
    return abs(last.place - first.place) < _FASTEST_SETTLING_MPS * max(
        (down[-1].t_s - down[0].t_s) / 2, 0.6
    )


def _came_down_whole(earlier: list[Sighting], down: list[Sighting]) -> bool:
    """When someone stops or leaves, the low echoes that remain are far fewer than a body's."""
    usual = sum(one.weight for one in earlier) / len(earlier)
    return max(one.weight for one in down) > _LEAST_ECHO_SHARE * usual
