"""Zones from what the radar sees: what moves in an empty room, and where someone stands."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import ndimage

from careradar.errors import InputError
from careradar.motion.settings import Zone
from careradar_tools.technician.setup.sightings import TICK_S, Cloud, body
from careradar_tools.technician.steps import StepError

EMPTY_S = 20
STILL_S = 4
LEARNT_NAME = "Moves in the empty room"

_CELL_M = 0.25
_EDGES_M = np.arange(-8, 8.01, _CELL_M)
_RESTLESS_SHARE = 0.2
_MARGIN_M = 0.1
# Ignoring more than this would hide a fall.
_MAX_IGNORED_M2 = 2.5
_WALKED_M = 0.8
_STRIDE_M = (0.15, 1.0)
_STILL_M = 0.15
_GIVE_UP_S = 90
_HALF_WIDTH_M = 0.5
_BED_END_M = 0.15


def restless_zones(clouds: Iterable[Cloud]) -> list[Zone]:
    """Where points keep appearing with nobody there, as at a fan."""
    ticks = list(itertools.islice(clouds, round(EMPTY_S / TICK_S)))
    hits = np.zeros((len(_EDGES_M) - 1,) * 2)
    for cloud in ticks:
        hits += np.histogram2d(cloud.place.real, cloud.place.imag, [_EDGES_M, _EDGES_M])[0] > 0

    patches, _ = ndimage.label(hits >= _RESTLESS_SHARE * len(ticks), np.ones((3, 3)))
    zones = []
    for across, forward in ndimage.find_objects(patches):
        near_left = complex(_EDGES_M[across.start], _EDGES_M[forward.start])
        far_right = complex(_EDGES_M[across.stop], _EDGES_M[forward.stop])
        zones.append(_around("ignore", LEARNT_NAME, [near_left, far_right], _MARGIN_M))
    if _someone_walks(ticks) or any(_area_m2(zone) > _MAX_IGNORED_M2 for zone in zones):
        raise StepError("Someone or a pet moved about while the room was to be empty.")
    return zones


def resting_place(clouds: Iterable[Cloud]) -> complex:
    """Where someone next walks to, and then stays."""
    start = None
    walked, still_ticks = False, 0
    places: list[complex] = []
    for seen in map(body, itertools.islice(clouds, round(_GIVE_UP_S / TICK_S))):
        still_ticks += 1
        if seen:
            place = seen[0]
            start = place if start is None else start
            if not places or abs(place - places[-1]) > _STILL_M:
                places, still_ticks = [], 0
            places.append(place)
            walked = walked or abs(place - start) > _WALKED_M
        if walked and still_ticks * TICK_S >= STILL_S:
            return complex(np.mean(places))
    raise StepError(f"Nobody was seen to walk a metre or more and then stay still for {STILL_S} s.")


def spot_zone(kind: str, place: complex) -> Zone:
    return _around(kind, kind.capitalize(), [place], _HALF_WIDTH_M)


def bed_zone(head: complex, foot: complex) -> Zone:
    """A single bed between the middles of its two ends."""
    length_m = abs(foot - head)
    if not 1 <= length_m <= 3:
        raise StepError(f"The ends of the bed were seen {length_m:.1f} m apart, which is no bed.")
    along = (foot - head) / length_m
    ends = (head - _BED_END_M * along, foot + _BED_END_M * along)
    corners = [end + side * _HALF_WIDTH_M * along for end in ends for side in (1j, -1j)]
    return _around("bed", "Bed", corners, 0)


def parse_zone(text: str) -> Zone:
    kind, _, edges = text.partition("=")
    try:
        left, right, near, far = map(float, edges.split(","))
        return Zone.model_validate({"kind": kind, "x_m": (left, right), "y_m": (near, far)})
    except ValueError:
        raise InputError(
            f"--zone {text}: write KIND=LEFT,RIGHT,NEAR,FAR in metres, as in bed=0.6,1.6,1.5,3.6; "
            "the kinds are bed, chair, door, washroom and ignore"
        ) from None


def overlap(one: Zone, other: Zone) -> bool:
    edges = ((one.x_m, other.x_m), (one.y_m, other.y_m))
    return all(ours[0] < theirs[1] and theirs[0] < ours[1] for ours, theirs in edges)


def describe(zone: Zone) -> str:
    (left, right), (near, far) = zone.x_m, zone.y_m
    return f"{left:.1f} to {right:.1f} m across, {near:.1f} to {far:.1f} m forward"


def _someone_walks(ticks: Sequence[Cloud]) -> bool:
    """Step after step in one direction. Between two fans, the thickest knot only jumps."""
    places = [seen[0] for seen in map(body, ticks) if seen]
    for at in range(len(places) - 3):
        strides = np.abs(np.diff(places[at : at + 4]))
        steady = (strides > _STRIDE_M[0]).all() and (strides < _STRIDE_M[1]).all()
        if steady and abs(places[at + 3] - places[at]) > _WALKED_M:
            return True
    return False


def _around(kind: str, name: str, places: list[complex], margin_m: float) -> Zone:
    def edges(values: list[float]) -> tuple[float, float]:
        return round(min(values) - margin_m, 2), round(max(values) + margin_m, 2)

    x_m, y_m = edges([place.real for place in places]), edges([place.imag for place in places])
    return Zone.model_validate({"kind": kind, "name": name, "x_m": x_m, "y_m": y_m})


def _area_m2(zone: Zone) -> float:
    return (zone.x_m[1] - zone.x_m[0]) * (zone.y_m[1] - zone.y_m[0])
