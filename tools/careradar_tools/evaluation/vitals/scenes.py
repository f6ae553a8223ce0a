"""Simulated rooms, played through the firmware. Some chests follow real belts and ECGs."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import signal

from careradar.frames import Floats
from careradar.motion.settings import Mount
from careradar_tools.evaluation.vitals import references
from careradar_tools.evaluation.vitals.trials import Sign, Trial, Truth, simulated_trial
from careradar_tools.simulator import Beats, Breathing, Heart, Scene, Waveform
from careradar_tools.simulator.actor import Actor
from careradar_tools.simulator.physiology import ChestMotion

PROFILE = "isk-20fps"
_SWEEP_S = 80.0
_BELT_RATE_HZ = 100
_BELT_FILES = ("bio_resting_8min_100hz.csv", "bio_eventrelated_100hz.csv")
_USUAL_DEPTH_MM = 4.0


def seated(
    distance_m: float, breathing: ChestMotion, heart: ChestMotion, duration_s: float, seed: int
) -> tuple[Scene, Actor]:
    """One person facing a radar at chest height."""
    scene = Scene(Mount(height_m=1.0, tilt_deg=0), seed=seed, duration_s=duration_s)
    person = scene.add_person((0, distance_m), posture="sitting", breathing=breathing, heart=heart)
    return scene, person


def _trailing(motion: ChestMotion, span_s: float) -> Truth:
    return lambda t_s: motion.mean_rate(t_s - span_s, t_s)


def sweep(count: int, profile: str = PROFILE, seed: int = 0) -> Iterator[Trial]:
    """A Latin hypercube, so that even a few rooms span every range."""
    random = np.random.default_rng(seed)
    shares = np.array([random.permutation(np.linspace(0, 1, count)) for _ in range(5)]).T
    for index, (pace, pulse, depth, beat, distance) in enumerate(shares.tolist()):
        own_seed = 1000 * seed + index
        breathing = Breathing(6 + 34 * pace, 0.8 * 15**depth, seed=own_seed)
        heart = Heart(35 + 145 * pulse, 0.1 + 0.3 * beat, seed=own_seed)
        scene, _ = seated(0.6 + 3.4 * distance, breathing, heart, _SWEEP_S, own_seed)
        truths: dict[Sign, Truth] = {
            "breathing": _trailing(breathing, references.BREATHING_SPAN_S),
            "heart": _trailing(heart, references.HEART_SPAN_S),
        }
        name = (
            f"{6 + 34 * pace:.0f}/min {breathing.depth_mm:.1f} mm, "
            f"{35 + 145 * pulse:.0f} bpm {heart.depth_mm:.2f} mm, {0.6 + 3.4 * distance:.1f} m"
        )
        yield simulated_trial(name, scene, truths, 30, profile)


def as_chest_mm(belt: Floats, rate_hz: float) -> Floats:
    """Belts are uncalibrated, so their usual swing is given an ordinary depth."""
    if rate_hz > 4:
        # Above this a belt holds its own noise, which a chest does not have.
        belt = signal.sosfiltfilt(signal.butter(4, 2, fs=rate_hz, output="sos"), belt)
    return _USUAL_DEPTH_MM * belt / np.subtract(*np.percentile(belt, [95, 5]))


def belt_and_ecg(data: Path, longest_s: float = np.inf) -> Iterator[Trial]:
    for seed, name in enumerate(_BELT_FILES):
        with (data / "vitals/ecg-belt-rest" / name).open(encoding="utf-8") as lines:
            rows = [(float(row["RSP"]), float(row["ECG"])) for row in csv.DictReader(lines)]
        belt, ecg = np.array(rows).T
        t_s = np.arange(len(belt)) / _BELT_RATE_HZ
        beats_s = references.r_peaks_s(ecg, _BELT_RATE_HZ)
        breaths_s = references.breath_peaks_s(belt, _BELT_RATE_HZ)
        breathing = Waveform(t_s, as_chest_mm(belt, _BELT_RATE_HZ))
        scene, _ = seated(1.5, breathing, Beats(beats_s), min(t_s[-1], longest_s), seed)
        truths: dict[Sign, Truth] = {
            "breathing": references.counted_rate(breaths_s, references.BREATHING_SPAN_S),
            "heart": references.counted_rate(beats_s, references.HEART_SPAN_S),
        }
        yield simulated_trial(name.split("_")[1], scene, truths, 30, PROFILE)
