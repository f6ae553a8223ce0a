"""From the sensor's axes to the room's: x across, y forward, z above the floor."""

import math

import numpy as np

from careradar.frames import Floats
from careradar.motion.settings import Mount


def to_room(points: Floats, mount: Mount) -> Floats:
    """The first three columns of `points`, in room axes."""
    tilt = math.radians(mount.tilt_deg)
    cos, sin = math.cos(tilt), math.sin(tilt)
    room = points[:, :3] @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    room[:, 2] += mount.height_m
    return room
