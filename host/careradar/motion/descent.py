"""Physical checks on a fall, which hold on any radar. Sightings come oldest first."""

from collections.abc import Sequence
from statistics import median

from careradar.motion.floor import Plane
from careradar.motion.sighting import Sighting

_ENDING_S = 1.5
_LOW_M, _LOW_IN_FLIGHT_M = 0.74, 0.95
_IN_FLIGHT_MPS = 1.0

_EDGE_SINE = 0.8
_APPROACH_S = (1.0, 3.5)
_APPROACH_SIGHTINGS = 5
_WALKING_MPS = 0.5

_SETTLE_S, _DESCENT_S = 0.85, 2.5
_SETTLED_SIGHTINGS = 3
_LANDED_M, _HIGHEST_LYING_M = 0.5, 0.7
_BRISK_MPS = 0.4
_DROP_M = 0.6
_FASTEST_SETTLING_MPS = 0.7
_LEAST_WEIGHT = 4.0


def ended_low(sightings: Sequence[Sighting], floor: Plane) -> bool:
    """Whether the body was seen below the height of someone sitting, in its last moments."""
    ending = _within(sightings, sightings[-1].t_s, 0, _ENDING_S)
    # A limp body is last seen still on its way down.
    in_flight = (sightings[-1].doppler_rms_mps or 0.0) > _IN_FLIGHT_MPS
    return min(_heights_m(ending, floor)) < (_LOW_IN_FLIGHT_M if in_flight else _LOW_M)


def walked_out_of_beam(sightings: Sequence[Sighting]) -> bool:
    """At the beam's edge the legs are the last of a walker to be seen, which looks like a fall."""
    last = sightings[-1]
    if abs(last.place.real) < _EDGE_SINE * abs(last.place):
        return False
    speeds_mps = [one.speed_mps for one in _within(sightings, last.t_s, *_APPROACH_S)]
    return len(speeds_mps) >= _APPROACH_SIGHTINGS and median(speeds_mps) > _WALKING_MPS


def is_plain_fall(sightings: Sequence[Sighting], floor: Plane) -> bool:
    """Whether a body was up, came down quickly, and has since been seen lying where it landed."""
    last = sightings[-1]
    down = _within(sightings, last.t_s, 0, _SETTLE_S)
    down_m = _heights_m(down, floor)
    if len(down) < _SETTLED_SIGHTINGS or max(down_m) > _HIGHEST_LYING_M:
        return False
    before = _within(sightings, down[0].t_s, 0, _DESCENT_S)[:-1]
    upright = sorted(before, key=lambda one: -one.height_m)[: max(len(before) // 2, 2)]
    return (
        min(sum(one.weight for one in part) for part in (upright, down)) > _LEAST_WEIGHT
        and median(down_m) < _LANDED_M
        and median(_heights_m(upright, floor)) - median(down_m) > _DROP_M
        and any(_is_brisk(one) for one in (*before, down[0]))
        and last.speed_mps < _FASTEST_SETTLING_MPS
    )


def _is_brisk(sighting: Sighting) -> bool:
    """A resting body's hands and feet can move its height about, but not its Doppler."""
    rms_mps = sighting.doppler_rms_mps
    return rms_mps is None or (rms_mps > _BRISK_MPS and sighting.weight > _LEAST_WEIGHT)


def _within(
    sightings: Sequence[Sighting], t_s: float, least_s: float, most_s: float
) -> list[Sighting]:
    return [one for one in sightings if least_s <= t_s - one.t_s <= most_s]


def _heights_m(sightings: Sequence[Sighting], floor: Plane) -> list[float]:
    return [floor.above(one.height_m, one.place) for one in sightings]
