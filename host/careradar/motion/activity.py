"""Names what someone is doing, by physical rules."""

from careradar.motion.body import Body
from careradar.motion.floor import Floor

_LYING_M = 0.72
_LYING_TOP_M = 0.9
_LYING_IN_BED_M = 0.9
_STANDING_M = 1.05
_SITTING_DROP_M = 0.22
_BUSY_S = 3.0
_BUSY_SHARE = 0.5
_BUSY_DOPPLER_MPS = 0.3


def activity_of(body: Body, now_s: float, floor: Floor, zone: str | None) -> str:
    if body.fall:
        return "lying"
    if body.bouts.under_way:
        return "walking"

    height_m = body.height_m(floor)
    knows_floor = floor.is_stated or body.walking_height_m is not None
    if knows_floor and _is_lying(height_m, body.top_m(floor), zone):
        return "lying"
    if _is_busy(body, now_s):
        return "moving_in_place"
    if not knows_floor:
        return "other"
    walking_m = body.walking_height_m
    standing_m = _STANDING_M if walking_m is None else walking_m - _SITTING_DROP_M
    return "standing" if height_m > standing_m else "sitting"


def _is_lying(height_m: float, top_m: float, zone: str | None) -> bool:
    if zone == "bed":
        return height_m < _LYING_IN_BED_M
    return zone != "chair" and height_m < _LYING_M and top_m < _LYING_TOP_M


def _is_busy(body: Body, now_s: float) -> bool:
    recent = body.track.since(now_s - _BUSY_S)
    brisk = sum((one.doppler_rms_mps or 0) > _BUSY_DOPPLER_MPS for one in recent)
    return brisk * 0.25 > _BUSY_SHARE * _BUSY_S
