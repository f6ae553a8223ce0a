"""Ready-made scenes. The first line of each docstring is shown by `careradar simulate`."""

from collections.abc import Callable

import numpy as np

from careradar.motion.settings import Mount, Room, Zone
from careradar_tools.simulator.mocap import MotionClip
from careradar_tools.simulator.physiology import Breathing, Heart
from careradar_tools.simulator.scene import Scene
from careradar_tools.simulator.things import Curtain, Fan, Pet

_DOOR = (-1.6, 4.2)
_BEDSIDE = (0.35, 2.5)
_BED = (1.1, 2.5)
_OPEN_FLOOR = (-0.7, 2.2)
_CLIP_END_M = 1.5


def bedroom(seed: int = 0, duration_s: float | None = None) -> Scene:
    """An empty bedroom, for a story to be written in."""
    zones = (
        Zone(kind="bed", name="Bed", x_m=(0.6, 1.6), y_m=(1.5, 3.6)),
        Zone(kind="chair", name="Armchair", x_m=(-2.1, -1.3), y_m=(1.7, 2.5)),
        Zone(kind="door", name="Door", x_m=(-2.1, -1.1), y_m=(3.9, 4.5)),
    )
    room = Room(x_m=(-2.2, 2.2), y_m=(0.0, 4.5), zones=zones)
    return Scene(Mount(height_m=1.8, tilt_deg=15), room, seed=seed, duration_s=duration_s)


def demo(seed: int = 0) -> Scene:
    """Walk in, go to bed, stop breathing for 70 s, get up, fall and stay down."""
    scene = bedroom(seed)
    person = scene.add_person(_DOOR, present=False).wait(2).enter()
    person.walk([(-0.6, 3.2), (-0.4, 1.4)]).wait(1).walk([_BEDSIDE]).turn(270)
    person.lie_down(_BED, heading_deg=0).wait(55).pause_breathing(70).wait(25)
    person.get_up(_BEDSIDE).wait(1).walk([(-0.4, 4.1)]).wait(1).walk([(-0.4, 2.7)])
    person.fall(15).wait(60)
    return scene


def rest(seed: int = 0) -> Scene:
    """Two minutes of quiet sleep."""
    scene = bedroom(seed)
    scene.add_person(_BED, "lying", heading_deg=0).wait(120)
    return scene


def apnea(seed: int = 0) -> Scene:
    """Sleep with a 15 s pause, a shallow spell and a 90 s pause."""
    scene = bedroom(seed)
    person = scene.add_person(_BED, "lying", heading_deg=0).wait(90)
    person.pause_breathing(15).wait(60).breathe_shallowly(25).wait(60).pause_breathing(90).wait(60)
    return scene


def night(seed: int = 0) -> Scene:
    """Eight hours of normal sleep, with turning over and one trip out of the room."""
    hours = 8
    scene = bedroom(seed, duration_s=hours * 3600)
    random = np.random.default_rng([seed, 5])
    knots_s = np.arange(0, scene.duration_s + 1, 900)
    breathing = np.column_stack([knots_s, random.uniform(11, 17, len(knots_s))])
    heart = np.column_stack([knots_s, random.uniform(52, 70, len(knots_s))])
    person = scene.add_person(
        _BED,
        "lying",
        heading_deg=0,
        breathing=Breathing(breathing.tolist(), variability=0.06, seed=seed),
        heart=Heart(heart.tolist(), seed=seed),
    )

    def sleep_until(t_s: float) -> None:
        while (nap_s := random.uniform(600, 2400)) + person.now_s < t_s:
            person.wait(nap_s).turn_over()
        person.wait(max(t_s - person.now_s, 0))

    sleep_until(scene.duration_s / 2)
    person.get_up(_BEDSIDE).walk([_DOOR], 0.6).leave().wait(240).enter().walk([_BEDSIDE], 0.6)
    person.turn(270).lie_down(_BED, heading_deg=0)
    sleep_until(scene.duration_s)
    return scene


def fall(seed: int = 0) -> Scene:
    """Walk in, fall in a direction that the seed chooses, and stay down."""
    scene = bedroom(seed)
    person = scene.add_person(_DOOR, present=False).wait(2).enter().walk([_OPEN_FLOOR])
    person.fall(float(np.random.default_rng([seed, 6]).integers(360))).wait(60)
    return scene


def slide(seed: int = 0) -> Scene:
    """Walk in, sink to the floor over 8 s, and stay down."""
    scene = bedroom(seed)
    person = scene.add_person(_DOOR, present=False).wait(2).enter().walk([_OPEN_FLOOR], 0.5)
    person.wait(2).slide(8).wait(90)
    return scene


def chores(seed: int = 0) -> Scene:
    """Bend, squat, jump, sit, nap and leave: much like falls, but none is one."""
    scene = bedroom(seed)
    person = scene.add_person(_DOOR, present=False).wait(2).enter().walk([_OPEN_FLOOR])
    person.bend().fidget(5).squat(4).walk([(0, 3.5)]).jump().walk([(-1.3, 2.1)]).turn(90)
    person.sit().wait(20).fidget(5).walk([_BEDSIDE]).turn(270).lie_down(_BED, heading_deg=0)
    person.wait(30).turn_over().wait(20).get_up(_BEDSIDE).walk([_DOOR]).leave().wait(20)
    return scene


def walks(seed: int = 0) -> Scene:
    """Straight and curved walks at 1.2, 0.8, 0.5 and 0.25 m/s."""
    scene = Scene(seed=seed)
    person = scene.add_person((0, 5.2)).wait(2)
    for speed_mps in (1.2, 0.8, 0.5, 0.25):
        person.walk([(0, 1.2)], speed_mps).wait(3)
        person.walk([(0.9, 2.4), (0.9, 4.0), (0, 5.2)], speed_mps).wait(3)
    return scene


def couple(seed: int = 0) -> Scene:
    """One person in bed and another in a chair, at different ranges."""
    scene = bedroom(seed, duration_s=120)
    scene.add_person(_BED, "lying", heading_deg=0, breathing=Breathing(12), heart=Heart(58))
    scene.add_person(
        (-1.0, 3.7), "sitting", breathing=Breathing(18, seed=1), heart=Heart(76, seed=1)
    )
    return scene


def side_by_side(seed: int = 0) -> Scene:
    """Two people in one bed, at the same range."""
    scene = Scene(Mount(height_m=1.8, tilt_deg=25), seed=seed, duration_s=120)
    for number, (x_m, rate_per_min, bpm) in enumerate([(-0.45, 12, 58), (0.45, 17, 74)]):
        breathing, heart = Breathing(rate_per_min, seed=number), Heart(bpm, seed=number)
        scene.add_person((x_m, 2.0), "lying", heading_deg=0, breathing=breathing, heart=heart)
    return scene


def empty(seed: int = 0) -> Scene:
    """Two minutes of a room with only furniture in it."""
    return bedroom(seed, duration_s=120)


def draught(seed: int = 0) -> Scene:
    """Nobody, but a sweeping fan and a stirring curtain."""
    scene = bedroom(seed, duration_s=180)
    return scene.add(Fan((-1.0, 2.0, 1.0), sweep_period_s=9), Curtain((1.0, 3.9), seed=seed))


def pet(seed: int = 0) -> Scene:
    """Nobody, but a cat that trots about and rests."""
    return bedroom(seed, duration_s=180).add(Pet([_DOOR, (0, 3.0), (-1.0, 1.6)], rest_s=20))


def performance(clip: MotionClip, seed: int = 0) -> Scene:
    """Motion capture, heading for the radar and ending a little before it."""
    scene = Scene(seed=seed)
    person = scene.add_person((0, _CLIP_END_M + clip.travel_m), present=False)
    person.wait(1).enter().perform(clip).leave().wait(3)
    return scene


STORIES: dict[str, Callable[[int], Scene]] = {
    story.__name__.replace("_", "-"): story
    for story in (
        *(demo, rest, apnea, night, fall, slide, chores, walks),
        *(couple, side_by_side, empty, draught, pet),
    )
}
