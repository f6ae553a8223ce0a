"""What else is in a room: furniture, and the moving things that get mistaken for people."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from careradar_tools.simulator.curves import Doubles, Wander, smoothstep
from careradar_tools.simulator.physiology import Breathing
from careradar_tools.simulator.scatterers import Scatterers
from careradar_tools.simulator.skeleton import turned
from careradar_tools.simulator.walking import Place, Route

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Reflector:
    """Something that never moves. A chest is about 0.05 m²."""

    at: Point
    rcs_m2: float = 1.0


@dataclass(frozen=True)
class Fan:
    """Three blades before a humming motor, on a head that may sweep from side to side."""

    at: Point
    turns_per_s: float = 17.3
    sweep_period_s: float | None = None
    heading_deg: float = 150.0

    def scatterers(self, t_s: Doubles, radar_m: Doubles) -> Scatterers:
        rotor = 2 * np.pi * self.turns_per_s * t_s
        blades = rotor[:, None] + 2 * np.pi * np.arange(3) / 3
        offsets = np.zeros((len(t_s), 4, 3))
        offsets[..., 1] = 0.1 + 5e-5 * np.sin(rotor)[:, None]
        offsets[:, 1:, 0] = 0.12 * np.cos(blades)
        offsets[:, 1:, 2] = 0.12 * np.sin(blades)

        heading = np.full(len(t_s), np.radians(self.heading_deg))
        if self.sweep_period_s:
            heading += 0.7 * np.sin(2 * np.pi * t_s / self.sweep_period_s)
        rcs_m2 = np.tile([0.02, 0.001, 0.001, 0.001], (len(t_s), 1))
        return Scatterers(turned(offsets, heading[:, None]) + self.at, rcs_m2)


class Curtain:
    """Folds of cloth in a draught, stirring at the rates at which people breathe."""

    _FOLDS_M = np.array([(x, 0, z) for x in (-0.4, 0.0, 0.4) for z in (0.8, 1.5)])

    def __init__(self, at: Place, sway_mm: float = 5.0, seed: int = 0) -> None:
        random = np.random.default_rng([seed, 3])
        self._folds_m = self._FOLDS_M + np.array([*at, 0])
        self._sway_m = sway_mm / 1e3
        self._draught = Wander(random, 0.08, 0.6)
        self._ripples = [Wander(random, 0.1, 1.2) for _ in self._folds_m]

    def scatterers(self, t_s: Doubles, radar_m: Doubles) -> Scatterers:
        ripples = np.stack([ripple(t_s) for ripple in self._ripples], axis=1)
        sway_m = self._sway_m * (0.9 * self._draught(t_s)[:, None] + 0.45 * ripples)
        positions = self._folds_m + sway_m[..., None] * np.array([0.5, 0.85, 0])
        return Scatterers(positions, np.full(sway_m.shape, 0.003))


class Pet:
    """A cat or small dog that trots to and fro along a route, and rests at each end."""

    # Trunk, head, haunches and two pairs of legs, for an animal one metre high.
    _PARTS = np.array([(0, 0, 0.75), (0, 0.8, 1), (0, -0.6, 0.75), (0, 0.5, 0.3), (0, -0.6, 0.3)])
    _LEG_SWING = np.array([0, 0, 0, 0.15, -0.15])
    _RCS_M2 = np.array([0.006, 0.001, 0.002, 0.0002, 0.0002])

    def __init__(
        self,
        waypoints: Sequence[Place],
        speed_mps: float = 0.6,
        rest_s: float = 5.0,
        height_m: float = 0.3,
    ) -> None:
        self._route = Route(waypoints)
        self._trot_s = self._route.length_m / speed_mps
        self._rest_s = rest_s
        self._height_m = height_m
        self._breathing = Breathing(rate_per_min=26, depth_mm=1.5, variability=0.08)

    def scatterers(self, t_s: Doubles, radar_m: Doubles) -> Scatterers:
        leg_s = self._trot_s + self._rest_s
        lap_s = t_s % (2 * leg_s)
        out, back = smoothstep(lap_s / self._trot_s), smoothstep((lap_s - leg_s) / self._trot_s)
        along_m = self._route.length_m * (out - back)

        offsets = np.tile(self._PARTS, (len(t_s), 1, 1))
        offsets[..., 1] += np.outer(np.sin(2 * np.pi * along_m / self._height_m), self._LEG_SWING)
        positions = self._route.carry(self._height_m * offsets, along_m)

        towards = radar_m - positions[:, 0]
        towards /= np.linalg.norm(towards, axis=1, keepdims=True)
        positions[:, 0] += towards * self._breathing.displacement_mm(t_s)[:, None] / 1e3
        return Scatterers(positions, np.tile(self._RCS_M2, (len(t_s), 1)))
