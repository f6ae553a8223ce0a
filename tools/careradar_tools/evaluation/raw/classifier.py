"""The range-Doppler classifier on people, rooms and movements that it was not trained on."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.stats import mannwhitneyu

from careradar_shared import profiles
from careradar_shared.chirp import ChirpProfile
from careradar_tools.evaluation.raw import mocap
from careradar_tools.evaluation.scoreboard import Cell
from careradar_tools.research.activity.classifier import (
    ACTIVITIES,
    FALL,
    classify,
    probabilities,
)
from careradar_tools.research.activity.maps import CueMaker
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.chirps.fmcw import simulated_raw_frames
from careradar_tools.simulator import Scene
from careradar_tools.training.range_doppler.clips import ACTS, Clip, clip_of, random_clip

_FIRST_SEED = 1_000_000
_SCHEDULE = Schedule(ChirpProfile(profiles.read("isk-20fps")))


def act_rows(clips_an_act: int) -> tuple[list[list[Cell]], str]:
    """A row an act, and a sentence on all of them."""
    rows: list[list[Cell]] = []
    scores: dict[bool, list[float]] = {True: [], False: []}
    everything: list[Clip] = []
    for number, act in enumerate(ACTS):
        seeds = _FIRST_SEED + len(ACTS) * np.arange(clips_an_act) + number
        clips = [random_clip(act, int(seed)) for seed in seeds]
        rows.append(_row(act, clips))
        scores[act.startswith("fall")] += [_chances(clip)[:, FALL].max() for clip in clips]
        everything += clips

    area = (
        mannwhitneyu(scores[True], scores[False]).statistic / len(scores[True]) / len(scores[False])
    )
    right = np.concatenate([_clear(clip)[1] for clip in everything])
    return rows, (
        f"Over all acts, {_row('', everything)[2]} % of the clear windows are right, where always "
        f"naming the commonest activity gets {100 * right.mean(axis=0).max():.0f} %. "
        f"The ROC area for falls is {area:.3f}. It costs {_cost():.3f} CPU s a second of the "
        "default profile."
    )


def mocap_rows(data: Path, count: int | None) -> list[list[Cell]]:
    """Clips shorter than one window are left out."""
    by_label: dict[str, list[list[str]]] = {}
    rows = [row for row in mocap.labelled(data) if float(row["duration_s"]) > 3.1][:count]
    for seed, row in enumerate(rows):
        scene = mocap.staged(mocap.read_clip(data, row["file"]), seed % 2 == 0, seed)
        verdicts = _chances(clip_of(scene, _SCHEDULE)).argmax(axis=1)
        by_label.setdefault(row["label"], []).append([ACTIVITIES[each] for each in verdicts])

    table: list[list[Cell]] = []
    for label, clips in by_label.items():
        names = [name for clip in clips for name in clip]
        table.append([label, len(clips), *(names.count(name) for name in ACTIVITIES)])
    return table


def _chances(clip: Clip) -> np.ndarray:
    return probabilities(clip.windows.swapaxes(0, 1))


def _clear(clip: Clip) -> tuple[np.ndarray, np.ndarray]:
    """The verdicts and the truth of the windows that have one right answer."""
    clear = clip.right.sum(axis=1) == 1
    return _chances(clip).argmax(axis=1)[clear], clip.right[clear]


def _row(act: str, clips: Sequence[Clip]) -> list[Cell]:
    verdicts, right = map(np.concatenate, zip(*map(_clear, clips), strict=True))
    called_falls = sum(FALL in _chances(clip).argmax(axis=1) for clip in clips)
    correct = right[np.arange(len(right)), verdicts]
    return [act, f"{called_falls} of {len(clips)}", round(100 * correct.mean())]


def _cost() -> float:
    scene = Scene(seed=1, duration_s=4)
    scene.add_person((0, 4)).walk([(0, 1.5)])
    frames = list(simulated_raw_frames(scene, _SCHEDULE))
    started = time.process_time()
    ticks = list(CueMaker(_SCHEDULE).ticks(frames))
    maps_s = time.process_time() - started
    judged_s = sum(spell.duration_s for spell in classify(ticks))
    return maps_s / scene.duration_s + (time.process_time() - started - maps_s) / judged_s
