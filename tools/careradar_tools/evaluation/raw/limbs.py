"""Limb tracking against motion capture, for each radar and method."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import resources

import numpy as np

from careradar_shared import profiles
from careradar_shared.chirp import ChirpProfile
from careradar_tools.evaluation.raw.mocap import MOUNT, MocapWalk
from careradar_tools.evaluation.scoreboard import Cell
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.chirps.fmcw import simulated_raw_frames
from careradar_tools.research.chirps.stepped import SteppedRadar
from careradar_tools.research.limbs.blocks import Blocks, fmcw_blocks, stepped_blocks
from careradar_tools.research.limbs.methods import METHODS
from careradar_tools.research.limbs.survey import survey
from careradar_tools.research.limbs.walks import Walk, measure_walks
from careradar_tools.simulator import Scene
from careradar_tools.simulator.skeleton import ANKLE, NECK, PELVIS

COLUMNS = (
    "radar",
    "method",
    "torso RMS, m/s",
    "landings found, %",
    "false landings",
    "peak foot speed RMS, %",
    "step time RMS, ms",
    "swing time RMS, ms",
    "stance time RMS, ms",
    "CPU s a second",
)

_TRUTH_STEP_S = 0.002
_MATCH_S = 0.15
_SWING_S = 0.4


def _fmcw(text: str) -> Callable[[Scene], list[Blocks]]:
    schedule = Schedule(ChirpProfile(text))
    return lambda scene: list(fmcw_blocks(simulated_raw_frames(scene, schedule), schedule))


RADARS: dict[str, Callable[[Scene], list[Blocks]]] = {
    "60 GHz, limbs.cfg": _fmcw(
        resources.files("careradar_tools.research.limbs").joinpath("limbs.cfg").read_text("utf-8")
    ),
    "60 GHz, default profile": _fmcw(profiles.read("isk-20fps")),
    "3-4 GHz stepped": lambda scene: [stepped_blocks(SteppedRadar().sweeps(scene), SteppedRadar())],
}


class _Truth:
    """Speeds over the ground. A foot lifts as its ankle overtakes the pelvis's speed."""

    def __init__(self, walk: MocapWalk) -> None:
        self.lands_s = walk.heel_strikes_s
        self.t_s = np.arange(0, walk.scene.duration_s, _TRUTH_STEP_S)
        velocities = np.gradient(walk.scene.people[0].joints(self.t_s)[..., :2], self.t_s, axis=0)
        speeds = np.linalg.norm(velocities, axis=-1)
        self.torso_mps = np.linalg.norm(velocities[:, [PELVIS, NECK]].mean(axis=1), axis=-1)

        peaks_mps, lifts_s = [], []
        for land_s in self.lands_s:
            swinging = np.flatnonzero((self.t_s > land_s - _SWING_S) & (self.t_s < land_s))
            ankles_mps = speeds[swinging, ANKLE : ANKLE + 2]
            top, side = np.unravel_index(ankles_mps.argmax(), ankles_mps.shape)
            slower = np.flatnonzero((speeds[:, ANKLE + side] < speeds[:, PELVIS])[: swinging[top]])
            peaks_mps.append(ankles_mps.max())
            lifts_s.append(self.t_s[slower[-1]] if len(slower) else np.nan)
        self.peaks_mps = np.array(peaks_mps)
        self.steps_s = np.diff(self.lands_s, prepend=np.nan)
        self.swings_s = self.lands_s - lifts_s
        self.stances_s = lifts_s - np.concatenate([[np.nan] * 2, self.lands_s[:-2]])


@dataclass
class _Errors:
    torso_mps: list[float] = field(default_factory=list)
    peak_percent: list[float] = field(default_factory=list)
    step_ms: list[float] = field(default_factory=list)
    swing_ms: list[float] = field(default_factory=list)
    stance_ms: list[float] = field(default_factory=list)
    false_landings: int = 0
    cpu_s: float = 0.0

    def add(self, walk: Walk, truth: _Truth) -> None:
        tracks = walk.tracks
        self.torso_mps += list(tracks.torso_mps - np.interp(tracks.t_s, truth.t_s, truth.torso_mps))
        for swing in walk.swings:
            index = np.abs(truth.lands_s - swing.land_s).argmin()
            if abs(truth.lands_s[index] - swing.land_s) > _MATCH_S:
                # The labels leave out landings at a clip's very ends.
                self.false_landings += truth.lands_s[0] < swing.land_s < truth.lands_s[-1]
                continue
            self.peak_percent.append(100 * (swing.peak_mps / truth.peaks_mps[index] - 1))
            for errors, found_s, true_s in (
                (self.step_ms, swing.step_s, truth.steps_s),
                (self.swing_ms, swing.swing_s, truth.swings_s),
                (self.stance_ms, swing.stance_s, truth.stances_s),
            ):
                if found_s is not None:
                    errors.append(1e3 * (found_s - true_s[index]))

    def cells(self, landings: int, duration_s: float) -> list[Cell]:
        return [
            rms(self.torso_mps),
            round(100 * len(self.peak_percent) / landings),
            int(self.false_landings),
            *map(rms, (self.peak_percent, self.step_ms, self.swing_ms, self.stance_ms)),
            self.cpu_s / duration_s if self.cpu_s else None,
        ]


def rms(errors: Sequence[float]) -> float | None:
    known = np.array(errors)[np.isfinite(errors)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else None


def rows(
    walks: Sequence[MocapWalk],
    radars: Sequence[str] = (*RADARS,),
    methods: Sequence[str] = (*METHODS,),
) -> list[list[Cell]]:
    truths = [_Truth(walk) for walk in walks]
    errors = {(radar, method): _Errors() for radar in radars for method in methods}
    for walk, truth in zip(walks, truths, strict=True):
        for radar in radars:
            blocks = RADARS[radar](walk.scene)
            for method in methods:
                started = time.process_time()
                found = measure_walks(survey(blocks, method), MOUNT.height_m)
                errors[radar, method].cpu_s += time.process_time() - started
                for each in found:
                    errors[radar, method].add(each, truth)

    landings = sum(len(truth.lands_s) for truth in truths)
    duration_s = sum(walk.scene.duration_s for walk in walks)
    table = [[*key, *each.cells(landings, duration_s)] for key, each in errors.items()]
    return [*table, _constant_guess(truths)]


def _constant_guess(truths: Sequence[_Truth]) -> list[Cell]:
    torso, peak, *times = (
        np.concatenate([getattr(truth, name) for truth in truths])
        for name in ("torso_mps", "peaks_mps", "steps_s", "swings_s", "stances_s")
    )
    return [
        "none",
        "constant guess",
        float(torso.std()),
        None,
        None,
        rms(100 * (peak.mean() / peak - 1)),
        *(1e3 * float(np.nanstd(each)) for each in times),
        None,
    ]
