"""The simulation cases and the arithmetic of the published gait methods."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.constants import speed_of_light

from careradar.motion.settings import Mount
from careradar_shared.chirp import ChirpProfile
from careradar_tools.evaluation.scoreboard import Cell
from careradar_tools.research.chirps.stepped import SteppedRadar
from careradar_tools.research.limbs import state_space
from careradar_tools.research.limbs.blocks import Blocks, stepped_blocks
from careradar_tools.research.limbs.methods import METHODS
from careradar_tools.research.limbs.survey import survey
from careradar_tools.research.limbs.walks import measure_walks
from careradar_tools.simulator import Actor, MotionClip, Reflector, Scatterers, Scene
from careradar_tools.simulator.curves import Doubles
from careradar_tools.simulator.scatterers import lengths
from careradar_tools.simulator.skeleton import (
    ANKLE,
    ELBOW,
    JOINTS,
    KNEE,
    NECK,
    PELVIS,
    STATURE_M,
    WRIST,
    Pose,
    pose_joints,
)

_RADAR = SteppedRadar()
_MOUNT = Mount(height_m=1.0)
_INSTANTS = 6
_HIP_SHARE = 0.53


def case_rows() -> list[list[Cell]]:
    return [*_three_scatterers(), *_walking_model(), *_several_people(), *_chirp_tables()]


def nearest_pole_rows(quick: bool) -> list[list[Cell]]:
    t_s = np.arange(0, 0.5 if quick else 3, 0.01)
    poses = np.tile(Pose(0, 0, 0), (len(t_s), 1))
    still = pose_joints(poses, STATURE_M)
    poses[:, Pose._fields.index("shoulder")] = 0.7 * np.sin(2 * np.pi * 0.8 * t_s)
    still[:, [ELBOW, WRIST]] = pose_joints(poses, STATURE_M)[:, [ELBOW, WRIST]]
    swinging = Scene(_MOUNT).add_person((0, 2)).perform(MotionClip(t_s, still))
    walking = Scene(_MOUNT).add_person((0, 5), stature_m=1.6).walk([(0, 1.5)], 1.0)

    rows: list[list[Cell]] = []
    for actor, parts in (
        (
            swinging,
            {"arm swing: wrist": (WRIST, "1.86, 2.55"), "arm swing: elbow": (ELBOW, "0.69, 2.36")},
        ),
        (
            walking,
            {
                "walk: foot": (ANKLE, "1.98, 11.27"),
                "walk: hand": (WRIST, "1.36, 1.77"),
                "walk: knee": (KNEE, "0.91, 1.52"),
                "walk: torso": (PELVIS, "1.25, 1.27"),
            },
        ),
    ):
        scene = Scene(
            _MOUNT, duration_s=1.0 if quick else actor.now_s, furnished=False, wall_reflection=0
        )
        blocks = stepped_blocks(_RADAR.sweeps(scene.add(_StickFigure(actor))), _RADAR)
        poles_mps = [survey([blocks], method).speed_mps for method in METHODS]
        poles_mps.append(_single_tone(blocks, _RADAR.steps // 2))
        ranges_m = lengths(actor.joints(blocks.t_s) - [0, 0, _MOUNT.height_m])
        for name, (joint, published) in parts.items():
            true_mps = np.gradient(ranges_m[:, joint], blocks.t_s)[:, None]
            # A block with no pole says that nothing moves.
            misses = (np.abs(np.nan_to_num(each) - true_mps) for each in map(_or_still, poles_mps))
            rows.append(
                [name, *(_INSTANTS * float(each.min(axis=1).mean()) for each in misses), published]
            )
    return rows


class _StickFigure:
    """One echo a joint, as in the published simulations."""

    def __init__(self, actor: Actor) -> None:
        self._actor = actor
        self._rcs_m2 = np.full(JOINTS, 0.001)
        self._rcs_m2[[PELVIS, NECK]] = 0.03

    def scatterers(self, t_s: Doubles, radar_m: Doubles) -> Scatterers:
        return Scatterers(self._actor.joints(t_s), np.tile(self._rcs_m2, (len(t_s), 1)))


def _or_still(speeds_mps: Doubles) -> Doubles:
    """Repeats a block's strongest pole where it has no more."""
    strongest = np.take_along_axis(speeds_mps, np.isnan(speeds_mps).argmin(axis=1)[:, None], axis=1)
    return np.where(np.isnan(speeds_mps), strongest, speeds_mps)


def _single_tone(blocks: Blocks, step: int) -> Doubles:
    found = state_space.fit(blocks.samples[:, 0, :, step : step + 1], noise_power=1)
    return np.angle(found.poles) / (2 * np.pi) * blocks.speed_span_mps


def _three_scatterers() -> Iterator[list[Cell]]:
    ranges_m, doppler_hz, amplitudes = np.array([[1.5, 2.2, 3.1], [-40, 12, 65], [1, 0.5, 0.25]])
    range_turns = 2 * _RADAR.step_hz * ranges_m / speed_of_light
    across = np.exp(2j * np.pi * np.outer(np.arange(_RADAR.steps), range_turns))
    along = np.exp(2j * np.pi * np.outer(doppler_hz / _RADAR.frame_rate_hz, np.arange(16)))
    block = (across * amplitudes @ along)[None, None]
    depth = _RADAR.steps // 2 + 1

    def hertz(found: state_space.Fit) -> str:
        poles = found.poles[np.isfinite(found.poles)]
        return _listed(np.angle(poles) / (2 * np.pi) * _RADAR.frame_rate_hz, "Hz")

    stacked = state_space.hankel(block, depth)[0]
    matrix = stacked.reshape(-1, stacked.shape[-1])
    yield [
        "enhanced matrix of 50 frequencies x 16 frames",
        "234 x 200",
        "{} x {}".format(*matrix.shape),
    ]

    truth = _listed(doppler_hz, "Hz")
    yield [
        "three scatterers: shift within blocks",
        truth,
        hertz(state_space.fit(block, 1e-6, depth)),
    ]
    subspace, rows = np.linalg.svd(matrix)[0][:, :3], stacked.shape[1]
    turns = np.angle(state_space.shift_poles(subspace[:-rows], subspace[rows:])) / (2 * np.pi)
    found_m = _listed(turns % 1 * _RADAR.furthest_m, "m")
    yield ["three scatterers: shift by whole blocks, as printed", _listed(ranges_m, "m"), found_m]
    bins = np.fft.fft(block, axis=2)
    yield ["three scatterers: range bins side by side", truth, hertz(state_space.fit(bins, 1e-6))]


def _walking_model() -> Iterator[list[Cell]]:
    for stature_m, speed_mps, far_m, published in (
        (1.72, 0.33, 4.0, "cycle 2.3 s, foot near 30 Hz"),
        (1.6, 1.0, 5.5, "toe up to 4.3 m/s"),
    ):
        cycle_s = 1.346 / math.sqrt(speed_mps / (_HIP_SHARE * stature_m))
        scene = Scene(_MOUNT, seed=1)
        actor = scene.add_person((0, far_m), stature_m=stature_m)
        actor.walk([(0, 1.8)], speed_mps, cadence_spm=120 / cycle_s, variability=0)
        found = survey([stepped_blocks(_RADAR.sweeps(scene), _RADAR)])
        ours = [
            f"cycle {2 * walk.step_time_s:.2f} s, foot {peak_mps:.2f} m/s "
            f"or {2 * peak_mps / _RADAR.wavelength_m:.0f} Hz"
            for walk in (each.record() for each in measure_walks(found, _MOUNT.height_m))
            if walk.step_time_s and (peak_mps := walk.peak_foot_speed_mps)
        ]
        yield [
            f"{stature_m} m walker at {speed_mps} m/s, tracked",
            published,
            "; ".join(ours) or None,
        ]


def _several_people() -> Iterator[list[Cell]]:
    scene = Scene(_MOUNT, seed=2)
    scene.add_person((-0.3, 3.1)).walk([(-0.3, 2.0)], 0.5, cadence_spm=110)
    scene.add_person((0.3, 4.4)).walk([(0.3, 3.4)], 0.4, cadence_spm=95)
    blocks = stepped_blocks(_RADAR.sweeps(scene), _RADAR)
    speeds_mps = [
        walk.record().torso_speed_mps
        for limits_m in ((1.5, 3.15), (3.2, 5.0))
        for walk in measure_walks(survey([blocks], limits_m=limits_m), _MOUNT.height_m)
    ]
    yield [
        "two walkers, split by range",
        "0.4, 0.5 m/s (ours)",
        _listed(np.array(speeds_mps), "m/s"),
    ]

    scene = Scene(_MOUNT, seed=3, furnished=False, wall_reflection=0).add(Reflector((0, 3.5, 1)))
    scene.add_person((0, 2)).wait(5)
    sweeps = _RADAR.sweeps(scene)
    before, after = (
        (np.abs(np.fft.fft(each * np.hanning(_RADAR.steps))) ** 2).mean(axis=0)
        for each in (sweeps, sweeps - sweeps.mean(axis=0))
    )
    reflector, person = (round(at_m / _RADAR.furthest_m * _RADAR.steps) for at_m in (3.5, 1.9))
    levels = [
        f"{name} from {10 * np.log10(before[at] / np.median(after)):.0f} "
        f"to {10 * np.log10(after[at] / np.median(after)):.0f} dB"
        for name, at in (("reflector", reflector), ("person", person))
    ]
    yield ["mean subtraction", "the reflector goes, a still person stays", ", ".join(levels)]


def _chirp_tables() -> Iterator[list[Cell]]:
    for name, ramp, published in (
        ("hallway", "100 10 105 0 0 20 1 256 4400", "12.99 cm, 4.7 m/s in steps of 0.037"),
        ("home", "300 10 80 0 0 43.03 1 256 4400", "6.49 cm, 2.54 m/s in steps of 0.02"),
    ):
        text = f"profileCfg 0 77 {ramp} 0 0 30\nchirpCfg 0 0 0 0 0 0 0 1\nframeCfg 0 0 256 0 98 1 0"
        subframe = ChirpProfile(text).subframes[0]
        ours = (
            f"{100 * subframe.ramp.range_step_m:.2f} cm, {subframe.max_speed_mps:.2f} m/s "
            f"in steps of {subframe.speed_step_mps:.3f}"
        )
        yield [f"Abedi's {name} chirps: range bin and speeds", published, ours]


def _listed(values: Doubles, unit: str) -> str:
    return ", ".join(f"{value:.3g}" for value in np.sort(values)) + f" {unit}"
