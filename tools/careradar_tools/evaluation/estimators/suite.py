"""Two people at one range, the sources' own cases, and training on real radar."""

from collections.abc import Iterator

import numpy as np

from careradar_tools.evaluation.estimators import beds, learning, published, sequential
from careradar_tools.evaluation.scoreboard import Cell, Context, Table
from careradar_tools.evaluation.vitals.scoring import TOLERANCE
from careradar_tools.simulator import Scene, simulated_frames

_BED_COLUMNS = (
    *("radar", "bed", "people", "all read after, s", "ambiguous, s", "breathing MAE"),
    *("heart MAE", "wrong readings", "apnea alarm after, s", "other alarms", "CPU, ms/s"),
)


def run(context: Context) -> Iterator[Table]:
    quick = context.quick
    if context.wanted("double_bed"):
        yield Table(
            "double_bed",
            "Two people at one range",
            "simulation",
            "Sleepers 2 m from the radar's wall unless stated, breathing 12 and 17 times a minute "
            "with hearts at 58 and 74, for 100 s through the firmware and the whole pipeline. The "
            "one on the left stops breathing for 40 s; the alarm is set to 30 s. Each reading is "
            "scored against the person on whose side the unit placed it, and is wrong beyond 2 "
            "breaths or 5 beats a minute.",
            _BED_COLUMNS,
            [_bed_row(model, *bed) for model in ("isk", "aop") for bed in _beds(quick)],
        )
    if context.wanted("sequential"):
        yield Table(
            "sequential",
            "Sequential estimators: the published simulations",
            "simulation",
            "The cases of Su (2019), 20 trials each: 77 GHz, 200 frames a second, 12 s of 5 mm at "
            "0.25 Hz. The EKFs have the source's variances and random start, unlike `phase_ekf` "
            "and `iq_ekf`; the particles are `particles`. The error is the median over trials of "
            "the RMS in the last 2 s (for particles, at the end). Locked means under 0.05 Hz.",
            sequential.COLUMNS,
            [
                sequential.reproduce(case, 2 if quick else 20)
                for case in sequential.CASES[:: 6 if quick else 1]
            ],
        )
    yield from _published_tables(context)
    if context.wanted("learning"):
        yield Table(
            "learning",
            "Heartbeat reconstruction: training on real radar",
            "real radar",
            "The 14 people are split in two, and each half is scored by a network that saw only "
            "the other, and 2000 made-up chests. The estimator runs by itself, without the stage. "
            "Chest phase was recorded by the owner of JackLeeLJJ/mmwave_vital_sign, and the clips "
            "by Yuqin Yuan and co-authors.",
            learning.COLUMNS,
            list(learning.compare(context.data, quick)),
        )


def _published_tables(context: Context) -> Iterator[Table]:
    trials = 1 if context.quick else 10
    if context.wanted("sway"):
        yield Table(
            "sway",
            "Breathing and heartbeat under sway",
            "simulation",
            "Cases A to C of Vo Dai (2022), 10 trials each, and 100 chests drawn from the ranges "
            "of that source's reconstruction test: 20 s, one channel, 0.02 mm of noise. Each "
            "estimator's last rate counts, however unsure. The figures are the share within 3 a "
            'minute. The source finds 91 for 90 bpm in case C, and an 80 % "match" with a mean '
            "error of 3.7 bpm on drawn chests. A unit gives no rates during sways of this size.",
            ["rate", "method", *(f"{name}, %" for name in (*published.CHESTS, "drawn")), "MAE"],
            list(published.swaying(trials)),
        )
    if context.wanted("chirp_z"):
        yield Table(
            "chirp_z",
            "Chirp-Z against the FFT",
            "simulation",
            "Trange (2021) measured seated people and simulated none. These are 40 simulated "
            "chests, in that source's 20 s window, without its notches. Figures are a minute.",
            ["rate", "method", "published RMSE", "RMSE", "median error"],
            list(published.seated(4 * trials)),
        )
    if context.wanted("state_space"):
        yield Table(
            "state_space",
            "State-space heart rate, and combining channels",
            "simulation",
            "Foroughian (2021) shows each on one recording. These are 20 simulated chests each, "
            "built to pose the same difficulty, so only the order of the methods compares.",
            ["case", "method", "published error, bpm", "MAE, bpm"],
            list(published.harmonic_and_diversity(2 * trials)),
        )


def _beds(quick: bool) -> list[tuple[str, Scene]]:
    scenes = [
        (f"{apart_m:g} m apart", beds.double_bed(apart_m, seed=seed))
        for seed, apart_m in enumerate((0.7, 0.5, 0.9, 0.3), start=20)
    ]
    turning = beds.double_bed(0.7, seed=27)
    turning.people[1].wait(beds.PAUSE_START_S + 15).turn_over()
    scenes += [
        ("0.7 m, both at 14 a minute", beds.double_bed(0.7, rates_per_min=(14, 14), seed=24)),
        ("0.7 m, 1.5 and 7 mm deep", beds.double_bed(0.7, depths_mm=(1.5, 7), seed=25)),
        ("0.7 m, partner turns over in the pause", turning),
        ("0.4 m, at 4 m", beds.double_bed(0.4, distance_m=4, seed=26)),
        ("0.3 m, at 5.5 m", beds.double_bed(0.3, distance_m=5.5, seed=30)),
        ("one person, 0.35 m from a wall", beds.alone_by_a_wall(0.35, 0, seed=28)),
        ("one person, lying across the beam", beds.alone_by_a_wall(1.2, 90, seed=29)),
    ]
    return scenes[:1] if quick else scenes


def _bed_row(model: str, name: str, scene: Scene) -> list[Cell]:
    night = beds.watch(scene, list(simulated_frames(scene, f"{model}-20fps")))
    errors = {"breathing": night.breathing_errors, "heart": night.heart_errors}
    wrong = sum(error > within for sign, within in TOLERANCE.items() for error in errors[sign])
    return [
        *(model.upper(), name, night.most_people, night.both_read_s, night.ambiguous_s),
        *(float(np.mean(values)) if values else None for values in errors.values()),
        f"{wrong} of {sum(map(len, errors.values()))}",
        ", ".join(f"{delay_s:.0f}" for delay_s in night.apnea_delays_s) or "none",
        night.other_alarms,
        1e3 * night.cpu_s / beds.DURATION_S,
    ]
