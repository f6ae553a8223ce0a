"""Walks and tracks, on real recordings and on motion capture."""

import statistics
from collections.abc import Sequence

from careradar.motion.records import Walk
from careradar.motion.settings import Mount, Room
from careradar_tools.evaluation.motion import recordings as sets
from careradar_tools.evaluation.motion.real import RealEvidence
from careradar_tools.evaluation.motion.replay import replay
from careradar_tools.evaluation.motion.scenes import SCORED_SEEDS
from careradar_tools.evaluation.scoreboard import Cell, Context, Table
from careradar_tools.simulator import MotionClip, Scene, simulated_frames

Figures = tuple[float, float, float]
"""Speed, cadence and step length."""

_MOCAP = "mocap/cmu-walks"
_MOUNT = Mount(height_m=1.5, tilt_deg=10)
_ROOM = Room(x_m=(-3, 3), y_m=(0, 7))
_NEAREST_M, _FARTHEST_M = 1.3, 6.2
_STRAIGHT = [(-0.5, 1.2), (0.5, 5.3)]
_SCRIPTED = {
    "frail, 0.2-0.4 m/s": ([(0, 1.5), (0.5, 4.5)], (0.2, 0.25, 0.3, 0.4)),
    "straight, 0.6-1.3 m/s": (_STRAIGHT, (0.6, 0.8, 1.0, 1.3)),
    "curved, 0.5-1.1 m/s": ([(-1.2, 1.6), (-1.2, 3.4), (0, 4.8), (1.5, 5)], (0.5, 0.7, 0.9, 1.1)),
    "across the beam": ([(-1.8, 3.5), (1.8, 3.5)], (0.5, 0.7, 0.9, 1.1)),
}
_ERROR_COLUMNS = (
    *("walks", "found", "with steps"),
    *("speed error m/s", "cadence error /min", "step length error cm"),
)


def routes_table(evidence: RealEvidence) -> Table:
    medians: dict[str, dict[str, tuple[float, float]]] = {}
    rows: list[list[Cell]] = []
    for result in evidence.results(sets.MMGAIT):
        walks, labels = result.outcome.of(Walk), result.labels
        cadences = [walk.cadence_spm for walk in walks if walk.cadence_spm]
        if labels["route"] != "fixed" or not cadences:
            continue
        speed_mps, cadence_spm = (
            statistics.median(w.speed_mps for w in walks),
            statistics.median(cadences),
        )
        seen = medians.setdefault(labels["room"] + labels["subject"], {})
        other = next(iter(seen.values()), None)
        seen[labels["radar_ghz"]] = speed_mps, cadence_spm
        gaps = (abs(other[0] - speed_mps), abs(other[1] - cadence_spm)) if other else (None, None)
        name = f"{labels['subject']}, {labels['radar_ghz']} GHz"
        rows.append([name, len(walks), len(cadences), speed_mps, cadence_spm, *gaps])
    return Table(
        "gait-routes",
        "Fifty passes of a fixed route",
        "real radar",
        "mmGait (Meng et al.). It has no reference for speed or steps, so the checks are the count "
        "of passes and whether two radars that watched the same person agree on the medians. "
        "Plain range slopes disagree by 0.08-0.14 m/s.",
        (
            *("recording", "passes", "with steps", "speed m/s", "cadence /min"),
            *("from the other radar: m/s", "from the other radar: /min"),
        ),
        rows,
    )


def crossing_table(evidence: RealEvidence) -> Table:
    (result,) = evidence.results(sets.TWO_WALKERS)
    return Table(
        "two-walkers",
        "Two people who pass each other",
        "real radar",
        "`two-walkers` (dawnlh). They are level at 5.2 s (model-labelled), so each should make one "
        "walk across that moment; swapped identities would each turn back there. Plain range "
        "slopes give 1.36 and 1.08 m/s over the whole recording.",
        ("person", "from s", "to s", "distance m", "speed m/s"),
        [
            [w.person, w.start_s, w.start_s + w.duration_s, w.distance_m, w.speed_mps]
            for w in result.outcome.of(Walk)
        ],
    )


def mocap_table(context: Context) -> Table:
    folder = context.data / _MOCAP
    labelled = [row for row in sets.index_of(folder, context) if row["steps_reliable"] == "True"]
    clips = [MotionClip.read(folder / row["file"]) for row in labelled]
    truths = [_figures(float(row["speed_mps"]), float(row["cadence_spm"])) for row in labelled]
    rows = []
    for profile in ("isk-20fps", "aop-20fps"):
        walks = [_walk_of(_performed(clip, seed), profile) for seed, clip in enumerate(clips)]
        rows.append([profile, *_errors(truths, walks)])
    mean = [statistics.fmean(column) for column in zip(*truths, strict=True)]
    guess = _mean_errors([(truth, mean) for truth in truths])
    return Table(
        "gait-mocap",
        "Motion capture through the simulator and the firmware",
        "real physiology through the simulator",
        "Walks of four to eight steps from the CMU Graphics Lab database (mocap.cs.cmu.edu, funded "
        "by NSF EIA-0196217), half towards the radar and half away. The reference heel strikes "
        "are model-labelled. Errors are mean absolute errors of single walks.",
        ("profile", *_ERROR_COLUMNS),
        [*rows, ["constant guess", len(truths), None, None, *guess]],
    )


def scripted_table(context: Context) -> Table:
    rows = []
    for name, (route, speeds_mps) in _SCRIPTED.items():
        truths, walks = [], []
        for seed, speed_mps in enumerate(speeds_mps[-1:] if context.quick else speeds_mps * 2):
            start, *waypoints = route if seed < len(speeds_mps) else route[::-1]
            scene = Scene(_MOUNT, _ROOM, seed=SCORED_SEEDS + seed)
            actor = scene.add_person(start).walk(waypoints, speed_mps).wait(1)
            truths.append(_figures(speed_mps, actor.events[-1].details["cadence_spm"]))
            walks.append(_walk_of(scene, "isk-20fps"))
        rows.append([name, *_errors(truths, walks)])
    return Table(
        "gait-scripted",
        "Frail, curved and crossing walks",
        "simulation",
        "The simulator's jointed walker through the firmware, with the `isk-20fps` profile. Across "
        "the beam, Doppler cannot see steps, and step figures should be withheld.",
        ("walks of", *_ERROR_COLUMNS),
        rows,
    )


def _performed(clip: MotionClip, seed: int) -> Scene:
    scene = Scene(_MOUNT, _ROOM, seed=SCORED_SEEDS + seed)
    if seed % 2:
        scene.add_person((0, _NEAREST_M)).perform(clip, heading_deg=0)
    else:
        scene.add_person((0, min(_NEAREST_M + clip.travel_m, _FARTHEST_M))).perform(clip, 180)
    return scene


def _walk_of(scene: Scene, profile: str) -> Walk | None:
    walks = replay(simulated_frames(scene, profile), scene.mount, scene.room).of(Walk)
    return max(walks, key=lambda walk: walk.distance_m, default=None)


def _figures(speed_mps: float, cadence_spm: float) -> Figures:
    return speed_mps, cadence_spm, 100 * 60 * speed_mps / cadence_spm


def _errors(truths: Sequence[Figures], walks: Sequence[Walk | None]) -> list[Cell]:
    pairs = [
        (truth, (walk.speed_mps, walk.cadence_spm, walk.step_length_m and 100 * walk.step_length_m))
        for truth, walk in zip(truths, walks, strict=True)
        if walk
    ]
    with_steps = sum(found[1] is not None for _, found in pairs)
    return [len(truths), len(pairs), with_steps, *_mean_errors(pairs)]


def _mean_errors(pairs: Sequence[tuple[Figures, Sequence[float | None]]]) -> list[Cell]:
    columns = [
        [abs(value - truth[index]) for truth, found in pairs if (value := found[index]) is not None]
        for index in range(3)
    ]
    return [statistics.fmean(errors) if errors else None for errors in columns]
