"""Breathing events: inserted pauses, a patient's own, and a night that has none."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from careradar.frames import Floats
from careradar.motion.settings import Mount
from careradar.pipeline import Pipeline
from careradar.records import Record
from careradar.vitals.records import BreathingEvent
from careradar_tools.evaluation.scoreboard import Cell
from careradar_tools.evaluation.vitals.scenes import PROFILE, as_chest_mm
from careradar_tools.simulator import Beats, Breathing, Heart, Scene, Waveform, simulated_frames

_BEDROOM_MOUNT = Mount(height_m=2, tilt_deg=25)
_RATE_HZ = 2
_EDGE_S = 3.0
_LEAD_S, _TAIL_S = 45, 12
# Beyond this row the chest channel clips and the oxygen channel drops out.
_LAST_SOUND_ROW = 15_000
_OWN_STARTS_S = (1175, 3000, 5000)
_OWN_SPAN_S = 420
# Blood takes a while to carry a lack of oxygen to the sensor.
_DIP_DELAY_S = (0, 45)


def _patient(data: Path) -> Floats:
    """Columns: heart rate, chest volume, blood oxygen."""
    table = np.loadtxt(data / "apnea/chest-volume-sleep-apnea/s01.csv", delimiter=",", skiprows=1)
    return table[:_LAST_SOUND_ROW]


def _patient_scene(rows: Floats, seed: int) -> Scene:
    t_s = np.arange(len(rows)) / _RATE_HZ
    cycles = np.cumsum(np.clip(rows[:, 0], 40, 140)) / (60 * _RATE_HZ)
    heart = Beats(np.interp(np.arange(1, cycles[-1]), cycles, t_s))
    breathing = Waveform(t_s, as_chest_mm(rows[:, 1], _RATE_HZ))
    scene = Scene(_BEDROOM_MOUNT, seed=seed, duration_s=t_s[-1])
    at = (0, 1.4 + 0.3 * (seed % 4))
    scene.add_person(at, posture="lying", heading_deg=70 * seed, breathing=breathing, heart=heart)
    return scene


def _records(scene: Scene) -> Iterator[Record]:
    return Pipeline(scene.settings()).run(simulated_frames(scene, PROFILE))


def _events(scene: Scene) -> list[BreathingEvent]:
    return [record for record in _records(scene) if isinstance(record, BreathingEvent)]


def _unbroken_starts(chest: Floats, length: int) -> list[int]:
    """Rows that begin a stretch with no pause of the patient's own to blur an inserted one."""
    depth = ndimage.maximum_filter1d(chest, 5 * _RATE_HZ) - ndimage.minimum_filter1d(
        chest, 5 * _RATE_HZ
    )
    starts: list[int] = []
    row = 0
    while row + length < len(chest):
        stretch = depth[row : row + length]
        unbroken = bool(stretch.min() > 0.35 * np.percentile(stretch, 85))
        starts += [row] * unbroken
        row += length if unbroken else _RATE_HZ
    return starts


def inserted_pauses(data: Path, count: int) -> list[Cell]:
    """Pauses made, found, and found with both edges right; the edge error; other pauses."""
    table = _patient(data)
    lead, tail = _LEAD_S * _RATE_HZ, _TAIL_S * _RATE_HZ
    starts = _unbroken_starts(table[:, 1], lead + tail)
    errors_s, others = [], 0
    for seed, duration_s in enumerate(np.linspace(10, 90, count).round().astype(int).tolist()):
        first = starts[seed * len(starts) // count]
        # Breathing takes up where it left off, so that what follows the pause is unbroken too.
        held = np.full(duration_s * _RATE_HZ, first + lead)
        rows = np.r_[first : first + lead, held, first + lead : first + lead + tail]
        found = [
            event for event in _events(_patient_scene(table[rows], seed)) if event.kind == "pause"
        ]
        end_s = _LEAD_S + duration_s
        hits = [
            one for one in found if one.start_s < end_s and one.start_s + one.duration_s > _LEAD_S
        ]
        others += len(found) - len(hits[:1])
        errors_s += [
            max(abs(hit.start_s - _LEAD_S), abs(hit.start_s + hit.duration_s - end_s))
            for hit in hits[:1]
        ]
    sharp = sum(error_s <= _EDGE_S for error_s in errors_s)
    return [count, len(errors_s), sharp, float(np.median(errors_s)) if errors_s else None, others]


def own_pauses(data: Path, quick: bool) -> list[Cell]:
    """Minutes; events, and those that a dip follows; dips, and those after an event; by chance."""
    table = _patient(data)
    oxygen = ndimage.uniform_filter1d(table[:, 2], 4 * _RATE_HZ)
    # The channel is uncalibrated, so a dip is measured against its own spread.
    prominence = 0.5 * np.subtract(*np.percentile(oxygen, [75, 25]))
    all_dips_s = (
        signal.find_peaks(-oxygen, prominence=prominence, distance=20 * _RATE_HZ)[0] / _RATE_HZ
    )

    span_s = 150 if quick else _OWN_SPAN_S
    starts_s = _OWN_STARTS_S[: 1 if quick else None]
    ends_s: list[float] = []
    dips_s: list[float] = []
    for seed, start_s in enumerate(starts_s):
        rows = table[start_s * _RATE_HZ : (start_s + span_s) * _RATE_HZ]
        ends_s += [
            start_s + one.start_s + one.duration_s for one in _events(_patient_scene(rows, seed))
        ]
        dips_s += [dip_s for dip_s in all_dips_s if start_s + 60 < dip_s < start_s + span_s]

    def follows(later_s: Floats | list[float], earlier_s: Floats | list[float]) -> np.ndarray:
        delays_s = np.subtract.outer(later_s, earlier_s)
        return (delays_s >= _DIP_DELAY_S[0]) & (delays_s <= _DIP_DELAY_S[1])

    every_s = np.concatenate([np.arange(float(start_s), start_s + span_s) for start_s in starts_s])
    return [
        len(starts_s) * span_s / 60,
        len(ends_s),
        int(follows(all_dips_s, ends_s).any(axis=0).sum()),
        len(dips_s),
        int(follows(dips_s, ends_s).any(axis=1).sum()),
        100 * float(follows(all_dips_s, every_s).any(axis=0).mean()),
    ]


def normal_sleep(duration_s: float, seed: int, turn_every_s: float = 900) -> Scene:
    random = np.random.default_rng(seed)
    knots_s = np.arange(0, duration_s + 600, 600)
    breathing = list(zip(knots_s, random.uniform(10, 18, len(knots_s)), strict=True))
    heart = list(zip(knots_s, random.uniform(50, 75, len(knots_s)), strict=True))
    scene = Scene(_BEDROOM_MOUNT, seed=seed, duration_s=duration_s)
    sleeper = scene.add_person(
        (random.uniform(-0.6, 0.6), random.uniform(1.5, 2.6)),
        posture="lying",
        heading_deg=random.uniform(0, 360),
        breathing=Breathing(breathing, random.uniform(2, 6), variability=0.07, seed=seed),
        heart=Heart(heart, seed=seed),
    )
    while sleeper.now_s < duration_s:
        sleeper.wait(turn_every_s * random.uniform(0.2, 0.8)).turn_over()
        sleeper.wait(turn_every_s * random.uniform(0.2, 0.8)).fidget(random.uniform(2, 8))
    return scene


def quiet_nights(count: int, duration_s: float) -> list[Cell]:
    """Hours, alarms, pauses, shallow spells, and the share of seconds with each rate."""
    alarms, kinds = set(), []
    breathing_s = heart_s = 0
    for seed in range(count):
        for record in _records(normal_sleep(duration_s, seed)):
            fields = record.to_dict()
            if record.type == "alarm":
                alarms.add((seed, fields["id"]))
            elif record.type == "breathing_event":
                kinds.append(fields["kind"])
            elif record.type == "vitals":
                breathing_s += fields["breathing_per_min"] is not None
                heart_s += fields["heart_bpm"] is not None
    total_s = count * duration_s
    shares = [100 * breathing_s / total_s, 100 * heart_s / total_s]
    return [total_s / 3600, len(alarms), kinds.count("pause"), kinds.count("shallow"), *shares]
