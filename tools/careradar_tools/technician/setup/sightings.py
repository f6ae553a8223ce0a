"""What moves in the room, twice a second. Unlike the motion stage, it presumes no floor."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from careradar.frames import DOPPLER, NO_POINTS, Complexes, Floats, Frame
from careradar.motion.geometry import to_room
from careradar.motion.settings import Mount, Zone
from careradar_tools.technician.steps import StepError

TICK_S = 0.5

_BLIND_FRAMES = 60
_LEAKAGE_M = 0.4
_MIN_BODY_POINTS = 6
_BODY_RADIUS_M = 0.6


class Cloud(NamedTuple):
    place: Complexes
    """x + iy of each point, in room axes."""
    height_m: Floats


def clouds(frames: Iterable[Frame], mount: Mount, ignored: Sequence[Zone]) -> Iterator[Cloud]:
    """Time is counted in frames seen, so that a wait at a prompt is no part of a step."""
    tick: list[Floats] = []
    blind = 0
    for frame in frames:
        if frame.fault is None:
            blind = 0
            tick.append(NO_POINTS if frame.points is None else frame.points)
        elif frame.fault.code != "lost_frames":  # which is how a wait at a prompt comes back
            blind += 1
            if blind > _BLIND_FRAMES:
                raise StepError(f"The unit cannot see. {frame.fault.reason}")
        if len(tick) >= TICK_S * frame.sensor.frame_rate_hz:
            yield _moving(np.concatenate(tick), mount, ignored)
            tick = []


def body(cloud: Cloud) -> tuple[complex, float] | None:
    """The place and height of the thickest knot of points. Reflections are thinner."""
    near = np.abs(cloud.place[:, None] - cloud.place) < _BODY_RADIUS_M
    neighbours = near.sum(axis=1)
    if neighbours.max(initial=0) < _MIN_BODY_POINTS:
        return None
    knot = near[neighbours.argmax()]
    return complex(cloud.place[knot].mean()), float(np.median(cloud.height_m[knot]))


def _moving(points: Floats, mount: Mount, ignored: Sequence[Zone]) -> Cloud:
    x_m, y_m, z_m = to_room(points, mount).T
    keep = (points[:, DOPPLER] != 0) & (np.linalg.norm(points[:, :DOPPLER], axis=1) > _LEAKAGE_M)
    for zone in ignored:
        keep &= (x_m != x_m.clip(*zone.x_m)) | (y_m != y_m.clip(*zone.y_m))
    return Cloud(x_m[keep] + 1j * y_m[keep], z_m[keep])
