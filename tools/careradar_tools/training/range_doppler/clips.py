"""One act, with person, room and radar drawn at random, cut into labelled windows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from careradar.motion.settings import Mount, Room
from careradar_shared.chirp import ChirpProfile
from careradar_tools.research.activity.classifier import ACTIVITIES, windows_of
from careradar_tools.research.activity.maps import TICK_S, CueMaker
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.chirps.fmcw import simulated_raw_frames
from careradar_tools.simulator import Actor, Breathing, Scene

Random = np.random.Generator

# Each is a ramp and a count of loops. One transmitter will do, since the maps use only one.
_RADARS = (
    ("60.25 260 7 40 0 0 40 1 64 2000", 32),
    ("60.25 160 7 40 0 0 40 1 64 2000", 16),
    ("60.25 260 7 40 0 0 40 1 64 2000", 16),
    ("60.25 110 7 40 0 0 40 1 64 2000", 64),
    ("60.25 260 7 40 0 0 79.96 1 128 4000", 32),
    ("77 340 7 40 0 0 36 1 64 2000", 64),
    ("60.25 400 7 40 0 0 25 1 48 2000", 32),
)
# A window is named for whatever takes up enough of its last second and a half.
_RECENT_S = 1.5
_LEAST_SHARE = 0.25
# From its start until this long after the landing, a fall may be called; within the span, it must.
_FALL_DUE_S, _FALL_FORGOTTEN_S = (0.5, 1.8), 3.2
_LABELS = {"walking": "walking", "moving": "moving_in_place", "falling": "moving_in_place"}


def _somewhere(random: Random) -> tuple[float, float]:
    distance_m, bearing = random.uniform(1.3, 5.2), random.normal(0, 0.4)
    return min(max(distance_m * math.sin(bearing), -2.6), 2.6), max(
        distance_m * math.cos(bearing), 1
    )


def _walk(actor: Actor, random: Random) -> Actor:
    return actor.walk([_somewhere(random), _somewhere(random)], random.uniform(0.3, 1.5))


def _fall(actor: Actor, random: Random) -> Actor:
    actor.fall(random.uniform(0, 360), random.uniform(0.6, 1.4))
    return actor.fidget(2.5) if random.random() < 0.4 else actor


ACTS: dict[str, tuple[str, Callable[[Actor, Random], Actor]]] = {
    "fall": ("standing", _fall),
    "fall from a chair": ("sitting", _fall),
    "walk": ("standing", _walk),
    "bend": ("standing", lambda actor, random: actor.bend(random.uniform(0, 3))),
    "kneel": ("standing", lambda actor, random: actor.squat(random.uniform(0, 3))),
    "jump": ("standing", lambda actor, random: actor.jump(random.uniform(0.05, 0.3))),
    "sit": ("standing", lambda actor, random: actor.sit(random.uniform(0.7, 2.8))),
    "lie": ("standing", lambda actor, random: actor.lie_down(None, random.choice([0, 0.5]))),
    "get up": ("lying", lambda actor, random: actor.get_up()),
    "stand up": ("sitting", lambda actor, random: actor.stand()),
    "fidget": ("sitting", lambda actor, random: actor.fidget(random.uniform(2, 5))),
    "empty": ("standing", lambda actor, random: actor.wait(3)),
}
"""The posture that each starts from, and its script."""

_LONGEST_ACT_S = 8.0


@dataclass(frozen=True)
class Clip:
    windows: NDArray[np.float32]
    """(window, tick, cue)."""
    right: NDArray[np.bool_]
    """(window, activity). Where one thing gives way to another, either answer is right."""


def random_clip(act: str, seed: int) -> Clip:
    random = np.random.default_rng([seed, 21])
    height_m = random.uniform(0.9, 2.5)
    scene = Scene(
        Mount(height_m=height_m, tilt_deg=max(0, 22 * (height_m - 1) + random.uniform(-10, 10))),
        Room(x_m=(-random.uniform(3, 4), random.uniform(3, 4)), y_m=(0, random.uniform(6, 8))),
        seed=seed,
        noise_db=random.uniform(-20, 6),
        wall_reflection=random.uniform(0, 0.4),
    )
    posture, script = ACTS[act]
    actor = scene.add_person(
        _somewhere(random),
        posture,
        heading_deg=random.uniform(0, 360),
        surface_m=random.choice([0, 0.5]),
        stature_m=random.uniform(1.45, 1.9),
        breathing=Breathing(random.uniform(8, 25), random.uniform(2, 10), seed=seed),
        present=act != "empty",
    )
    if posture == "standing" and act != "empty" and random.random() < 0.5:
        x_m, y_m, _ = actor.joints(0)[0, 0]
        bearing, speed_mps = random.uniform(0, math.tau), random.uniform(0.4, 1.4)
        to = (
            x_m + 2 * speed_mps * math.sin(bearing),
            max(y_m + 2 * speed_mps * math.cos(bearing), 1),
        )
        actor.walk([(to[0], min(to[1], 5.5) + 0.1)], speed_mps).wait(random.choice([0, 0.7]))
    elif posture == "standing" and random.random() < 0.3:
        actor.fidget(random.uniform(2.5, 3.5))
    else:
        actor.wait(random.uniform(2.5, 3.5))
    start_s = actor.now_s
    script(actor, random)
    scene.duration_s = min(actor.now_s + 2.5, start_s + _LONGEST_ACT_S)
    return clip_of(scene, _random_radar(random))


def clip_of(scene: Scene, schedule: Schedule) -> Clip:
    ticks = CueMaker(schedule).ticks(simulated_raw_frames(scene, schedule))
    ends, windows = zip(*windows_of(ticks), strict=True)
    right = [_right_answers(scene.people[0], TICK_S * end) for end in ends]
    return Clip(np.array(windows), np.array(right))


def _random_radar(random: Random) -> Schedule:
    ramp, loops = _RADARS[random.integers(len(_RADARS))]
    period_ms = random.choice([100, 100, 100, 140])
    lines = (
        "channelCfg 15 1 0",
        f"profileCfg 0 {ramp} 0 0 158",
        "chirpCfg 0 0 0 0 0 0 0 1",
        f"frameCfg 0 0 {loops} 0 {period_ms} 1 0",
    )
    return Schedule(ChirpProfile("\n".join(lines)))


def _right_answers(actor: Actor, end_s: float) -> NDArray[np.bool_]:
    for event in actor.events:
        if event.kind == "fall" and event.start_s < end_s < event.end_s + _FALL_FORGOTTEN_S:
            due = _FALL_DUE_S[0] <= end_s - event.end_s <= _FALL_DUE_S[1]
            return np.array([name == "fall" or not due for name in ACTIVITIES])
    times_s = np.arange(end_s - _RECENT_S, end_s, TICK_S)
    names = [_LABELS.get(actor.activity(t_s), "still") for t_s in times_s]
    return np.array([names.count(name) >= _LEAST_SHARE * len(names) for name in ACTIVITIES])
