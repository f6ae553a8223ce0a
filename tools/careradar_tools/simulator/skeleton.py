"""A body of 17 joints, and the few angles that pose it.

Joint arrays are (time, joint, axis) in room axes. The body's own axes are right, forward and up.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from careradar_tools.simulator.curves import Doubles

PELVIS, NECK, HEAD = range(3)
# Each of these is the left joint, and the right one follows it.
SHOULDER, ELBOW, WRIST, HIP, KNEE, ANKLE, TOE = range(3, 17, 2)
JOINTS = 17

STATURE_M = 1.7

_FLESH_M = np.array([0.11, 0.10, 0.10, *np.repeat([0.05, 0.04, 0.03, 0.08, 0.06, 0.07, 0.02], 2)])


class Pose(NamedTuple):
    """Angles are in radians. The body's lowest part always rests on `surface_m`."""

    x_m: float
    y_m: float
    heading: float
    """Clockwise from the room's y axis, seen from above."""
    surface_m: float = 0.0
    lean_forward: float = 0.0
    lean_right: float = 0.0
    spin: float = 0.0
    """About the body's long axis, as in turning over."""
    trunk: float = 0.0
    hip: float = 0.0
    knee: float = 0.0
    shoulder: float = 0.0
    elbow: float = 0.2


def pose_joints(poses: Doubles, stature_m: float) -> Doubles:
    """The joints for each row of `Pose` values."""
    x_m, y_m, heading, surface_m, forward, right, spin, *bends = poses.T
    scale = stature_m / STATURE_M
    zero = np.zeros_like(heading)
    rotation = (
        Rotation.from_rotvec(np.stack([zero, zero, -heading], axis=1))
        * Rotation.from_rotvec(np.stack([-forward, right, zero], axis=1))
        * Rotation.from_rotvec(np.stack([zero, zero, spin], axis=1))
    )
    joints = scale * _bent_body(*bends) @ rotation.as_matrix().transpose(0, 2, 1)
    lowest_m = (joints[..., 2] - scale * _FLESH_M).min(axis=1)
    return joints + np.stack([x_m, y_m, surface_m - lowest_m], axis=1)[:, None]


def turned(offsets: Doubles, heading: Doubles | float) -> Doubles:
    """Offsets in the body's axes as offsets in the room's. `heading` broadcasts over them."""
    right, forward, up = np.moveaxis(offsets, -1, 0)
    cos, sin = np.cos(heading), np.sin(heading)
    across, along = right * cos + forward * sin, forward * cos - right * sin
    return np.stack([across, along, np.broadcast_to(up, across.shape)], axis=-1)


def _bent_body(
    trunk: Doubles, hip: Doubles, knee: Doubles, shoulder: Doubles, elbow: Doubles
) -> Doubles:
    def hanging(angle: Doubles) -> Doubles:
        return np.stack([np.zeros_like(angle), np.sin(angle), -np.cos(angle)], axis=1)

    joints = np.zeros((len(trunk), JOINTS, 3))
    spine = -hanging(-trunk)
    joints[:, NECK] = 0.48 * spine
    joints[:, HEAD] = 0.65 * spine
    for side, outwards in enumerate(np.array([[-1, 0, 0], [1, 0, 0]])):
        joints[:, SHOULDER + side] = 0.44 * spine + 0.18 * outwards
        joints[:, ELBOW + side] = joints[:, SHOULDER + side] + 0.30 * hanging(shoulder)
        joints[:, WRIST + side] = joints[:, ELBOW + side] + 0.26 * hanging(shoulder + elbow)
        joints[:, HIP + side] = 0.09 * outwards + [0, 0, -0.05]
        joints[:, KNEE + side] = joints[:, HIP + side] + 0.42 * hanging(hip)
        joints[:, ANKLE + side] = joints[:, KNEE + side] + 0.41 * hanging(hip - knee)
        joints[:, TOE + side] = joints[:, ANKLE + side] + 0.15 * hanging(hip - knee + 1.25)
    return joints
