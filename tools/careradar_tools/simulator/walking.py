"""A jointed walker, who puts one foot before the other along a curved route."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from careradar_tools.simulator.curves import Doubles, plateau, smoothstep
from careradar_tools.simulator.skeleton import (
    ANKLE,
    ELBOW,
    HIP,
    KNEE,
    TOE,
    WRIST,
    Pose,
    pose_joints,
    turned,
)

Place = tuple[float, float]

_ROUTE_STEP_M = 0.01
_CORNER_M = 0.2
_SHORTEST_ROUTE_M = 0.05
_SWING_SHARE_OF_STEP = 0.78

# The sizes of these movements, as shares of the step length.
_SURGE = 0.022
_BOUNCE = 0.03
_FOOT_LIFT = 0.15
_KNEE_LEAD = 0.2
_WRIST_SWING = 0.25
_SIDE_SWAY_M = 0.02


class Route:
    """Straight lines through the waypoints, with their corners rounded."""

    def __init__(self, waypoints: Sequence[Place]) -> None:
        corners = np.array(waypoints, dtype=float)
        along_m = _distances(corners)
        if along_m[-1] < _SHORTEST_ROUTE_M:
            raise ValueError("a route must lead somewhere else than its start")
        even_m = np.linspace(0, along_m[-1], 1 + round(along_m[-1] / _ROUTE_STEP_M))
        line = np.stack([np.interp(even_m, along_m, axis) for axis in corners.T], axis=1)

        # Mirroring through each end keeps the ends where they are.
        width = _CORNER_M / _ROUTE_STEP_M
        margin = round(4 * width)
        padded = np.pad(line, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
        self._places = gaussian_filter1d(padded, width, axis=0)[margin:-margin]
        self._along_m = _distances(self._places)
        self.length_m = float(self._along_m[-1])

        headings = np.unwrap(np.arctan2(*np.gradient(self._places, axis=0).T))
        self._headings = gaussian_filter1d(headings, width, mode="nearest")

    def heading(self, along_m: Doubles) -> Doubles:
        return np.interp(along_m, self._along_m, self._headings)

    def carry(self, offsets: Doubles, along_m: Doubles) -> Doubles:
        """Room positions of (time, part, axis) offsets from a body that is this far along."""
        carried = turned(offsets, self.heading(along_m)[:, None])
        for axis in range(2):
            carried[..., axis] += np.interp(along_m, self._along_m, self._places[:, axis])[:, None]
        return carried


class Walk:
    """From standing to standing. Between the first and the last step the speed is as asked."""

    def __init__(
        self,
        route: Route,
        speed_mps: float,
        cadence_spm: float | None,
        variability: float,
        stature_m: float,
        random: np.random.Generator,
    ) -> None:
        cadence_spm = cadence_spm or _usual_cadence_spm(speed_mps)
        steps = max(1, round(route.length_m * cadence_spm / (60 * speed_mps)))
        self._route = route
        self._speed_mps = speed_mps
        self._step_m = route.length_m / steps
        self._standing = pose_joints(np.array([Pose(0, 0, 0)]), stature_m)

        def shares(count: int) -> Doubles:
            uneven = np.exp(variability * random.standard_normal(count))
            return np.concatenate([[0], np.cumsum(uneven / uneven.mean())])

        # Entry 0 is the start, and one more step at the end brings the feet together.
        self._strikes_s = shares(steps + 1) * self._step_m / speed_mps
        self._footprints_m = np.append(shares(steps) * self._step_m, route.length_m)
        self.duration_s = float(self._strikes_s[-1])

        between_feet_m = (self._footprints_m[1:] + self._footprints_m[:-1]) / 2
        self._pelvis_m = CubicSpline(self._strikes_s, [0, *between_feet_m], bc_type="clamped")

    def truth(self, start_s: float) -> dict[str, Any]:
        steps = len(self._strikes_s) - 1
        return {
            "distance_m": self._route.length_m,
            "speed_mps": self._speed_mps,
            "steps": steps,
            "cadence_spm": 60 * steps / self.duration_s,
            "step_time_s": self.duration_s / steps,
            "step_length_m": self._step_m,
            "heel_strikes_s": (start_s + self._strikes_s[1:]).tolist(),
        }

    def joints(self, t_s: Doubles) -> Doubles:
        t_s = np.clip(t_s, 0, self.duration_s)
        steps = np.interp(t_s, self._strikes_s, np.arange(len(self._strikes_s)))
        vigour = plateau(t_s, 0, self.duration_s, self._strikes_s[1])
        reach_m = vigour * self._step_m

        # The trunk is fastest and lowest as a heel strikes, and leans over the standing foot.
        body = np.repeat(self._standing, len(t_s), axis=0)
        body[:, :ANKLE, 0] += (vigour * _SIDE_SWAY_M * np.sin(np.pi * steps))[:, None]
        body[:, :ANKLE, 2] -= (reach_m * _BOUNCE * (1 + np.cos(2 * np.pi * steps)) / 2)[:, None]
        for side in range(2):
            swing_m = reach_m * _WRIST_SWING * np.cos(np.pi * (steps + side))
            body[:, WRIST + side, 1] += swing_m
            body[:, ELBOW + side, 1] += swing_m / 2
        pelvis_m = self._pelvis_m(t_s) + reach_m * _SURGE * np.sin(2 * np.pi * steps)
        joints = self._route.carry(body, pelvis_m)

        ahead = turned(np.array([0.0, 1.0, 0.0]), self._route.heading(pelvis_m))
        for side in range(2):
            along_m, lift = self._foot(steps, side)
            parts = [ANKLE + side, TOE + side]
            joints[:, parts] = self._route.carry(body[:, parts], along_m)
            joints[:, parts, 2] += (_FOOT_LIFT * self._step_m * lift)[:, None]
            middle = (joints[:, HIP + side] + joints[:, ANKLE + side]) / 2
            joints[:, KNEE + side] = middle + ahead * (_KNEE_LEAD * self._step_m * lift)[:, None]
        return joints

    def _foot(self, steps: Doubles, side: int) -> tuple[Doubles, Doubles]:
        """How far along the route the foot is, and its lift from 0 to 1. The left goes first."""
        last = len(self._footprints_m) - 1
        strike = 2 * np.floor((steps - side) / 2).astype(int) + 1 + side
        swing = np.clip(1 - (strike - steps) / _SWING_SHARE_OF_STEP, 0, 1)
        from_m = self._footprints_m[np.clip(strike - 2, 0, last)]
        to_m = self._footprints_m[np.clip(strike, 0, last)]
        return from_m + (to_m - from_m) * smoothstep(swing), np.sin(np.pi * swing) ** 2


def _usual_cadence_spm(speed_mps: float) -> float:
    """From a shuffle of 67 steps a minute at 0.2 m/s to 112 at 1.2 m/s."""
    return 58 + 45 * speed_mps


def _distances(places: Doubles) -> Doubles:
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(places, axis=0), axis=1))])
