"""Falls and their look-alikes in simulated rooms, from radar bytes to alarms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from careradar.frames import Frame
from careradar.motion.records import Fall
from careradar_tools.evaluation.motion import scenes
from careradar_tools.evaluation.motion.replay import Outcome, replay
from careradar_tools.evaluation.scoreboard import Cell, Context, Table
from careradar_tools.simulator import Scene, simulated_frames

_PROFILES = ("isk-20fps", "aop-20fps")
_DISTANCES_M = (1, 2, 3, 4, 5)
_DIRECTIONS_DEG = range(0, 360, 45)
# Long enough for the alarm that is due, or that must not come.
_AFTER_FALL_S, _AFTER_REST_S, _AFTER_START_S = 16.0, 68.0, 90.0


@dataclass(frozen=True)
class _Case:
    name: str
    count: int
    make: Callable[[int], Scene]
    """From a seed."""
    see: Callable[[Scene, str], Iterator[Frame]] = simulated_frames


def alarms_table(context: Context) -> Table:
    cases = [
        *(_falls_at(distance_m) for distance_m in _DISTANCES_M),
        *(_act(name, 8, _AFTER_FALL_S) for name in ("fall from a chair", "fall out of bed")),
        _act("slide", 10, _AFTER_REST_S),
        _Case(
            "radar restart during the fall",
            4,
            lambda seed: scenes.act_scene(scenes.FALLS["limp fall"], seed, _AFTER_START_S),
            scenes.blind_during_fall,
        ),
        _Case(
            "on the floor at power-up", 4, lambda seed: scenes.lying_scene(seed, _AFTER_START_S, 0)
        ),
    ]
    return Table(
        "alarms",
        "Falls that must raise an alarm",
        "simulation",
        "Through the firmware, with random mounts of 1.2-2.3 m and no zones. Scenes alternate "
        "between the ISK and AOP profiles. Falls go in eight directions, and half are limp. "
        "Slides take 3-10 s. Delays are from landing. The network was trained on other scenes of "
        "this same simulator, so these figures flatter it.",
        ("scene", "ISK alarms", "AOP alarms", "latest suspicion s", "latest alarm s"),
        [[case.name, *_alarm_cells(_run(case, context))] for case in _sample(cases, context)],
    )


def harmless_table(context: Context) -> Table:
    cases = [
        _act("go to bed", 8, _AFTER_REST_S),
        *(_act(name, 6, _AFTER_FALL_S) for name in ("sit", "bend", "squat", "jump", "leave")),
        _Case("a pet", 4, lambda seed: scenes.pet_scene(seed, _AFTER_REST_S)),
        _Case("in bed at power-up", 4, lambda seed: scenes.lying_scene(seed, _AFTER_START_S, 0.5)),
    ]
    rows: list[list[Cell]] = []
    for case in _sample(cases, context):
        outcomes = [outcome for _, outcome in _run(case, context)]
        suspected = sum(bool(outcome.of(Fall)) for outcome in outcomes)
        alarmed = sum(bool(outcome.floor_alarms()) for outcome in outcomes)
        rows.append([case.name, len(outcomes), suspected, alarmed])
    return Table(
        "harmless",
        "Acts that must raise none",
        "simulation",
        "As above. No bed zone is marked, and beds are 0.45-0.6 m high.",
        ("scene", "scenes", "suspected falls", "fall or on-floor alarms"),
        rows,
    )


def _falls_at(distance_m: int) -> _Case:
    def make(seed: int) -> Scene:
        direction_deg = _DIRECTIONS_DEG[(seed + distance_m) % len(_DIRECTIONS_DEG)]
        return scenes.act_scene(
            lambda actor, draw: actor.fall(direction_deg, draw.uniform(0.6, 1.4), seed & 2),
            seed + 100 * distance_m,
            _AFTER_FALL_S,
            distance_m,
        )

    return _Case(f"fall at {distance_m} m", len(_DIRECTIONS_DEG), make)


def _act(name: str, count: int, after_s: float) -> _Case:
    act = (scenes.FALLS | scenes.HARMLESS)[name]
    return _Case(name, count, lambda seed: scenes.act_scene(act, seed, after_s))


def _sample(cases: list[_Case], context: Context) -> list[_Case]:
    return cases[2:3] if context.quick else cases


def _run(case: _Case, context: Context) -> list[tuple[Scene, Outcome]]:
    runs = []
    for number in range(len(_PROFILES) if context.quick else case.count):
        scene = case.make(scenes.SCORED_SEEDS + number)
        runs.append((scene, replay(case.see(scene, _PROFILES[number % 2]), scene.mount)))
    return runs


def _alarm_cells(runs: list[tuple[Scene, Outcome]]) -> list[Cell]:
    suspicions_s, alarms_s = [], []
    for scene, outcome in runs:
        down_s = [event.end_s for event in scene.events() if event.kind in ("fall", "slide")]
        landed_s = down_s[0] if down_s else 0.0
        suspicions_s += [fall.t_s - landed_s for fall in outcome.of(Fall)[:1]]
        alarms_s += [alarm.t_s - landed_s for alarm in outcome.floor_alarms()[:1]]
    counts = [
        f"{sum(bool(outcome.floor_alarms()) for _, outcome in half)}/{len(half)}"
        for half in (runs[::2], runs[1::2])
    ]
    return [*counts, max(suspicions_s, default=None), max(alarms_s, default=None)]
