"""A room with known truth. Room axes: x across, y forward from under the radar, z up."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from careradar.motion.settings import Mount, Room
from careradar.pipeline import PipelineSettings
from careradar_tools.simulator.actor import BED_M, Actor
from careradar_tools.simulator.body import CHEST, Event
from careradar_tools.simulator.curves import Doubles
from careradar_tools.simulator.physiology import Breathing, ChestMotion, Heart
from careradar_tools.simulator.scatterers import Mover, Scatterers, joined, lengths
from careradar_tools.simulator.skeleton import STATURE_M
from careradar_tools.simulator.things import Reflector
from careradar_tools.simulator.walking import Place

# Walls stand here when the room does not say.
_WALLS_X_M = (-3.0, 3.0)
_WALLS_Y_M = (0.0, 6.0)
_FURNITURE_PIECES = 60
_FURNITURE_RCS_M2 = 0.01
_WALL_RCS_M2 = 2.0
_NEAREST_FURNITURE_M = 0.8
_GHOSTS_PER_MOVER = 4
_SPEED_STEP_S = 1e-4


class Scene:
    """The same seed and script always give the same bytes.

    `noise_db` raises the receiver's noise. `wall_reflection` is the share of an echo's amplitude
    that a wall sends on, which makes ghosts.
    """

    def __init__(
        self,
        mount: Mount | None = None,
        room: Room | None = None,
        *,
        seed: int = 0,
        duration_s: float | None = None,
        noise_db: float = 0.0,
        furnished: bool = True,
        wall_reflection: float = 0.2,
    ) -> None:
        # Every field is given, so that the stages take the mount as measured and not as a default.
        self.mount = Mount(**(mount or Mount()).model_dump())
        self.room = room or Room()
        self.seed = seed
        self.noise_db = noise_db
        self.wall_reflection = wall_reflection
        self.people: list[Actor] = []
        self._duration_s = duration_s
        self._things: list[Mover] = []
        self._radar_m = np.array([0, 0, self.mount.height_m])
        self._walls_x_m = self.room.x_m or _WALLS_X_M
        self._walls_y_m = self.room.y_m or _WALLS_Y_M
        self._reflectors = self._furniture() if furnished else []

    @property
    def duration_s(self) -> float:
        """As given, or else until the last script ends."""
        if self._duration_s is not None:
            return self._duration_s
        return max((person.now_s for person in self.people), default=0.0)

    @duration_s.setter
    def duration_s(self, duration_s: float) -> None:
        self._duration_s = duration_s

    def add_person(
        self,
        at: Place,
        posture: str = "standing",
        *,
        heading_deg: float = 180.0,
        surface_m: float = BED_M,
        stature_m: float = STATURE_M,
        breathing: ChestMotion | None = None,
        heart: ChestMotion | None = None,
        present: bool = True,
    ) -> Actor:
        """Someone standing, sitting, or lying on a surface, with their pelvis above `at`."""
        number = len(self.people) + 1
        random = np.random.default_rng([self.seed, number])
        own_seed = int(random.integers(1 << 31))
        actor = Actor(
            number,
            at,
            posture=posture,
            heading_deg=heading_deg,
            surface_m=surface_m,
            stature_m=stature_m,
            breathing=breathing or Breathing(seed=own_seed),
            heart=heart or Heart(seed=own_seed),
            present=present,
            random=random,
        )
        self.people.append(actor)
        return actor

    def add(self, *things: Reflector | Mover) -> Self:
        for thing in things:
            if isinstance(thing, Reflector):
                self._reflectors.append(thing)
            else:
                self._things.append(thing)
        return self

    def settings(self) -> PipelineSettings:
        """What a technician would have set up in this room."""
        return PipelineSettings(mount=self.mount, room=self.room)

    def events(self) -> list[Event]:
        events = [event for person in self.people for event in person.events]
        return sorted(events, key=lambda event: event.start_s)

    def chest_range_m(self, person: Actor, t_s: float) -> float:
        chest_m = person.scatterers(np.array([float(t_s)]), self._radar_m).position_m[0, CHEST]
        return float(lengths(chest_m - self._radar_m))

    def scatterers(self, t_s: ArrayLike) -> Scatterers:
        """Everything that moves, and its ghosts, in sensor axes."""
        times = np.atleast_1d(np.asarray(t_s, dtype=float))
        movers: list[Mover] = [*self.people, *self._things]
        groups = [mover.scatterers(times, self._radar_m) for mover in movers]
        if self.wall_reflection:
            groups += [ghost for group in groups for ghost in self._ghosts(group)]
        positions, rcs_m2 = joined(groups, len(times))
        return Scatterers(self._in_sensor_axes(positions), rcs_m2)

    def scatterers_and_speeds(self, t_s: Doubles) -> tuple[Scatterers, Doubles]:
        """With each one's radial speed in m/s, positive receding."""
        now, later = self.scatterers(t_s), self.scatterers(t_s + _SPEED_STEP_S)
        return now, (lengths(later.position_m) - lengths(now.position_m)) / _SPEED_STEP_S

    def static_scatterers(self) -> Scatterers:
        """The furniture and walls in sensor axes, for one instant that stands for all."""
        positions = np.array([reflector.at for reflector in self._reflectors]).reshape(1, -1, 3)
        rcs_m2 = np.array([[reflector.rcs_m2 for reflector in self._reflectors]])
        return Scatterers(self._in_sensor_axes(positions), rcs_m2)

    def _in_sensor_axes(self, positions: Doubles) -> Doubles:
        tilt = np.radians(self.mount.tilt_deg)
        cos, sin = np.cos(tilt), np.sin(tilt)
        return (positions - self._radar_m) @ np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])

    def _ghosts(self, group: Scatterers) -> list[Scatterers]:
        """Echoes that bounce off one wall: from its mirror image's side, at the mean range.

        Every mover lists its largest parts first, and only those are mirrored.
        """
        positions, rcs_m2 = (values[:, :_GHOSTS_PER_MOVER] for values in group)
        direct_m = lengths(positions - self._radar_m)
        ghosts = []
        left_m, right_m = self._walls_x_m
        for axis, wall_m in ((0, left_m), (0, right_m), (1, self._walls_y_m[1])):
            mirrored = positions.copy()
            mirrored[..., axis] = 2 * wall_m - positions[..., axis]
            bearing = mirrored - self._radar_m
            bounced_m = lengths(bearing)
            ghost_m = self._radar_m + bearing * ((direct_m / bounced_m + 1) / 2)[..., None]
            inside = bounced_m > direct_m
            ghosts.append(Scatterers(ghost_m, rcs_m2 * inside * self.wall_reflection**2))
        return ghosts

    def _furniture(self) -> list[Reflector]:
        random = np.random.default_rng([self.seed, 0])
        low, high = zip(self._walls_x_m, self._walls_y_m, (0.0, 1.2), strict=True)
        places = random.uniform(low, high, (_FURNITURE_PIECES, 3))
        sizes_m2 = _FURNITURE_RCS_M2 * random.lognormal(0, 1.5, _FURNITURE_PIECES)
        pieces = [
            Reflector(tuple(place), size_m2)
            for place, size_m2 in zip(places, sizes_m2, strict=True)
            if lengths(place - self._radar_m) > _NEAREST_FURNITURE_M
        ]
        return [*pieces, Reflector((0.0, self._walls_y_m[1], self.mount.height_m), _WALL_RCS_M2)]
