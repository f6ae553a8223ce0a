"""The pieces of a person's script. Each gives joints for times since its own start."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from careradar_tools.simulator.curves import Doubles, Wander, plateau, smoothstep
from careradar_tools.simulator.skeleton import Pose, pose_joints

_SWAY_RAMP_S = 1.0
_SWAY_AXES = np.array([1.0, 1.0, 0.3])
# How far the angles from `Pose.trunk` on stray while someone is busy with their hands.
_FIDGET_RAD = np.array([0.07, 0.0, 0.0, 0.3, 0.45])
_FIRST_BEND = Pose._fields.index("trunk")


class Move(Protocol):
    duration_s: float

    def joints(self, t_s: Doubles) -> Doubles: ...


class Hold:
    """Keeping still, as far as a body can. `sway_mm` is the RMS on each level axis."""

    def __init__(
        self,
        joints: Doubles,
        duration_s: float,
        sway_mm: float,
        random: np.random.Generator,
    ) -> None:
        self.duration_s = duration_s
        self._joints = joints
        self._sway_m = _SWAY_AXES * sway_mm / 1e3
        self._wanders = [Wander(random, 0.02, 0.5) for _ in _SWAY_AXES]

    def joints(self, t_s: Doubles) -> Doubles:
        sway = np.stack([wander(t_s) for wander in self._wanders], axis=1) * self._sway_m
        sway *= plateau(t_s, 0, self.duration_s, _SWAY_RAMP_S)[:, None]
        return self._joints + sway[:, None]


class Transition:
    """From one pose to another. The knees give way by `buckle` radians on the way."""

    def __init__(
        self,
        start: Pose,
        end: Pose,
        duration_s: float,
        stature_m: float,
        ease: Callable[[Doubles], Doubles] = smoothstep,
        buckle: float = 0.0,
    ) -> None:
        self.duration_s = duration_s
        self._start = np.array(start)
        self._change = np.array(end) - self._start
        self._detour = buckle * np.array(Pose(0, 0, 0, hip=0.5, knee=1, shoulder=0.8, elbow=0))
        self._stature_m = stature_m
        self._ease = ease

    def joints(self, t_s: Doubles) -> Doubles:
        share = self._ease(np.clip(t_s / self.duration_s, 0, 1))[:, None]
        poses = self._start + share * self._change + np.sin(np.pi * share) * self._detour
        return pose_joints(poses, self._stature_m)


class Fidget:
    """Moving the arms and trunk on the spot."""

    def __init__(
        self, pose: Pose, duration_s: float, stature_m: float, random: np.random.Generator
    ) -> None:
        self.duration_s = duration_s
        self._pose = pose
        self._stature_m = stature_m
        self._wanders = [Wander(random, 0.2, 1.0) for _ in _FIDGET_RAD]

    def joints(self, t_s: Doubles) -> Doubles:
        strays = np.stack([wander(t_s) for wander in self._wanders], axis=1) * _FIDGET_RAD
        poses = np.tile(np.array(self._pose), (len(t_s), 1))
        poses[:, _FIRST_BEND:] += strays * plateau(t_s, 0, self.duration_s, 0.5)[:, None]
        return pose_joints(poses, self._stature_m)


def accelerating(share: Doubles) -> Doubles:
    """An ease that ends at full speed, as a drop does."""
    return share * share


def decelerating(share: Doubles) -> Doubles:
    return 1 - (1 - share) ** 2
