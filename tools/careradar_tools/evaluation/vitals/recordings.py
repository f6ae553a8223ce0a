"""The public radar recordings, as the chest tables that a user would make of them."""

import csv
import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy import io, signal

from careradar.frames import Complexes, Floats, Sensor
from careradar_tools.evaluation.vitals import references
from careradar_tools.evaluation.vitals.trials import Sign, Trial, Truth, table_frames

_PACED_RATE_HZ, _PACED_GHZ = 10.0, 28.0
_SUBCARRIERS = np.arange(2, 32, 4)
_UWB_GHZ, _UWB_CHEST_BIN = 7.29, 193
_BELT_RATE_HZ, _BELT_DELAY_S = 2000 / 120, 1.8
_PHASE_RATE_HZ = 80
_MM_PER_RAD = Sensor(1).wavelength_mm / (2 * math.tau)
_CLIP_RATE_HZ = 100


def _index(folder: Path) -> list[dict[str, str]]:
    with (folder / "index.csv").open(encoding="utf-8") as lines:
        return list(csv.DictReader(lines))


def paced_breathing(data: Path, stride: int = 1, empty_room: bool = False) -> Iterator[Trial]:
    folder = data / "vitals/ofdm-28ghz-paced-breathing"
    rows = [row for row in _index(folder) if bool(row["stated_breaths_per_min"]) != empty_room]
    for row in rows[::stride]:
        name = row["radar_file"].removesuffix("_radar.csv.gz")
        table = np.loadtxt(folder / row["radar_file"], delimiter=",", skiprows=1)
        # The files hold equaliser weights, which are the channel's reciprocal.
        iq = np.exp(-1j * table[:, 3 + 2 * _SUBCARRIERS]) / table[:, 2 + 2 * _SUBCARRIERS]
        frames = table_frames(iq, _PACED_RATE_HZ, table[:, 0], _PACED_GHZ)
        truths: dict[Sign, Truth] = {}
        if not empty_room:
            truths["breathing"] = references.steady_rate(float(row["stated_breaths_per_min"]))
        yield Trial(name, name[:3], frames, truths, scored_from_s=45)


def uwb_chest(data: Path) -> tuple[Floats, Complexes, Truth]:
    """Times, the I/Q of the chest's range bin, and the belt's rate."""
    folder = data / "vitals/uwb-x4-belt"
    radar = io.loadmat(folder / "s01_radar.mat")
    iq = signal.hilbert(radar["Data_Matrix"], axis=1)[:, _UWB_CHEST_BIN]
    belt = np.loadtxt(folder / "s01_belt.csv", skiprows=1, delimiter=",", encoding="latin-1")
    truth = references.spectral_rate(belt, _BELT_RATE_HZ, _BELT_DELAY_S)
    return radar["frame_axis"].ravel(), iq, truth


def uwb_with_belt(data: Path) -> Iterator[Trial]:
    t_s, iq, truth = uwb_chest(data)
    frames = table_frames(iq, float((len(t_s) - 1) / np.ptp(t_s)), t_s, _UWB_GHZ)
    yield Trial("s01", "s01", frames, {"breathing": truth}, scored_from_s=50)


def phase_with_ecg(
    data: Path, stride: int = 1, speed: float = 1.0, rate_hz: int = _PHASE_RATE_HZ
) -> Iterator[Trial]:
    """`speed` plays the recordings faster or slower, for hearts that the set does not have."""
    folder = data / "vitals/mmwave-phase-ecg"
    for row in _index(folder)[::stride]:
        name = row["record"]
        chest_mm = _MM_PER_RAD * np.load(folder / f"{name}_phase.npy")
        if speed != 1:
            ratio = Fraction(speed).limit_denominator(10)
            chest_mm = signal.resample_poly(
                chest_mm, ratio.denominator, ratio.numerator, padtype="line"
            )
        beats_s = references.r_peaks_s(np.load(folder / f"{name}_ecg.npy"), _PHASE_RATE_HZ) / speed
        truth = references.counted_rate(beats_s, references.HEART_SPAN_S)
        # A radar with fewer frames takes fewer samples; it does not average.
        frames = table_frames(chest_mm[:: _PHASE_RATE_HZ // rate_hz], rate_hz)
        yield Trial(
            name, row["subject"], frames, {"heart": truth}, scored_from_s=min(30, 30 / speed)
        )


def cardiac_clips(data: Path, stride: int = 1) -> Iterator[Trial]:
    """Each gives one reading, at its end."""
    folder = data / "vitals/mmwave-cardiac-ecg-10s"
    for row in _index(folder)[::stride]:
        motion = io.loadmat(folder / f"{row['record']}.mat")["Radar_data"][:, 1, 1]
        truth = references.steady_rate(float(row["ecg_mean_hr_bpm"]))
        rhythm = "fibrillation" if row["atrial_fibrillation"] == "1" else "regular"
        frames = table_frames(motion, _CLIP_RATE_HZ)
        yield Trial(row["record"], rhythm, frames, {"heart": truth}, scored_from_s=9.5)
