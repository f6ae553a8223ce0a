"""Short simulated scenes of one act each. The mount, person and place are drawn at random."""

import math
import random
from collections.abc import Callable, Iterator

from careradar.frames import Fault, Frame
from careradar.motion.settings import Mount
from careradar_tools.simulator import Actor, Pet, Scene, simulated_frames

Place = tuple[float, float]
Act = Callable[[Actor, random.Random], object]

SCORED_SEEDS = 100_000
"""Seeds from here up give people and rooms that no training has seen."""

_RESTART_S = 4.0
_RESTARTING = Fault("radar_silent", "The radar is restarting.")
_MOUNTS = ((1.2, 0), (1.5, 10), (1.8, 15), (2.0, 20), (2.3, 30))

FALLS: dict[str, Act] = {
    "fall": lambda actor, draw: actor.fall(draw.uniform(0, 360), draw.uniform(0.6, 1.4)),
    "limp fall": lambda actor, draw: actor.fall(draw.uniform(0, 360), draw.uniform(0.6, 1.4), 0),
    "fall from a chair": lambda actor, draw: actor.sit().wait(4).fall(draw.uniform(-90, 90)),
    "fall out of bed": lambda actor, draw: actor.lie_down().wait(4).fall(draw.choice([90, 270])),
    "slide": lambda actor, draw: actor.slide(draw.uniform(3, 10), draw.uniform(90, 270)),
}
HARMLESS: dict[str, Act] = {
    "go to bed": lambda actor, draw: (
        actor.lie_down(surface_m=draw.uniform(0.45, 0.6)).wait(4).turn_over()
    ),
    "sit": lambda actor, draw: actor.sit(draw.uniform(1, 2.5)).wait(4).fidget(3),
    "bend": lambda actor, draw: actor.bend(draw.uniform(0.3, 4)),
    "squat": lambda actor, draw: actor.squat(draw.uniform(0.5, 15)),
    "jump": lambda actor, draw: actor.jump().jump().jump(),
    "leave": lambda actor, draw: actor.walk([(draw.choice([-2.4, 2.4]), 0.3)]).leave(),
}


def act_scene(act: Act, seed: int, after_s: float, distance_m: float | None = None) -> Scene:
    """Someone walks to a spot in view, perhaps pauses, acts, and stays as they end up."""
    draw = random.Random(seed)
    scene = empty_scene(draw, seed)
    spot = _in_view(draw, distance_m or draw.uniform(1.5, 4.5))
    start = max((_in_view(draw, draw.uniform(1.5, 4.5)) for _ in range(3)), key=_from(spot))
    actor = scene.add_person(start, stature_m=draw.uniform(1.5, 1.85))
    actor.walk([spot], speed_mps=draw.uniform(0.4, 1.2)).wait(draw.choice([0, 0, 1, 5]))
    act(actor, draw)
    actor.wait(after_s)
    return scene


def pet_scene(seed: int, duration_s: float) -> Scene:
    draw = random.Random(seed)
    scene = empty_scene(draw, seed, duration_s)
    path = [_in_view(draw, draw.uniform(1.2, 4.5)) for _ in range(4)]
    scene.add(Pet(path, speed_mps=draw.uniform(0.4, 1.2)))
    return scene


def lying_scene(seed: int, duration_s: float, surface_m: float) -> Scene:
    """Someone who is already lying when the unit starts."""
    draw = random.Random(seed)
    scene = empty_scene(draw, seed, duration_s)
    spot = _in_view(draw, draw.uniform(2, 4))
    scene.add_person(spot, posture="lying", heading_deg=draw.uniform(0, 360), surface_m=surface_m)
    return scene


def blind_during_fall(scene: Scene, profile: str) -> Iterator[Frame]:
    """The scene's frames, with a fault in place of the whole of its first fall."""
    start_s = next(event.start_s for event in scene.events() if event.kind == "fall")
    for frame in simulated_frames(scene, profile):
        is_blind = start_s <= frame.t_s < start_s + _RESTART_S
        yield Frame(frame.t_s, frame.sensor, fault=_RESTARTING) if is_blind else frame


def empty_scene(draw: random.Random, seed: int, duration_s: float | None = None) -> Scene:
    height_m, tilt_deg = draw.choice(_MOUNTS)
    return Scene(Mount(height_m=height_m, tilt_deg=tilt_deg), seed=seed, duration_s=duration_s)


def _in_view(draw: random.Random, distance_m: float) -> Place:
    bearing = math.radians(draw.uniform(-25, 25))
    return distance_m * math.sin(bearing), distance_m * math.cos(bearing)


def _from(spot: Place) -> Callable[[Place], float]:
    return lambda place: math.dist(place, spot)
