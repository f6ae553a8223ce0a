"""Whether real radar with an ECG improves the reconstruction, for people it has not seen."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import io

from careradar.vitals.alternatives.reconstruction import ReconstructedHeart
from careradar.vitals.settings import VitalsSettings
from careradar_tools.evaluation.estimators.windows import follow, growing_windows
from careradar_tools.evaluation.scoreboard import Cell
from careradar_tools.evaluation.vitals import recordings, references
from careradar_tools.evaluation.vitals.scoring import TOLERANCE, Score
from careradar_tools.evaluation.vitals.trials import Trial
from careradar_tools.training.heartbeat import recipe

COLUMNS = ("recordings", "trained on", "MAE, bpm", "coverage, %", "within 5, %")

_CHESTS, _QUICK_CHESTS = 2000, 30
_FOLDS = 2


@dataclass(frozen=True)
class Recording:
    source: str
    person: str
    trial: Trial
    chest: recipe.RealChest


def folds(all_recordings: list[Recording]) -> Iterator[tuple[list[Recording], list[Recording]]]:
    """Those to train on, and those to score. Nobody is in both."""
    people = sorted({(one.source, one.person) for one in all_recordings})
    for fold in range(_FOLDS):
        held_out = people[fold::_FOLDS]
        scored = [one for one in all_recordings if (one.source, one.person) in held_out]
        yield [one for one in all_recordings if (one.source, one.person) not in held_out], scored


def compare(data: Path, quick: bool) -> Iterator[list[Cell]]:
    all_recordings = list(read(data, 12 if quick else 1))
    made = recipe.made_up(_QUICK_CHESTS if quick else _CHESTS)
    simulated = recipe.fit(made)
    scores: dict[tuple[str, str], Score] = {}
    with tempfile.TemporaryDirectory() as folder:
        for fold, (training, scored) in enumerate(folds(all_recordings)):
            mixed = recipe.fit(made, [recipe.aligned(one.chest, simulated) for one in training])
            for name, network in (("simulation", simulated), ("simulation and others", mixed)):
                path = Path(folder, f"{name} {fold}.npz")
                network.save(path)
                for one in scored:
                    _add(scores.setdefault((one.source, name), Score()), one, path)

    for source in sorted({source for source, _ in scores}):
        rows = {name: score for (its, name), score in scores.items() if its == source}
        rows["constant guess"] = rows["simulation"].constant_guess()
        for name, score in rows.items():
            within = score.share_within(TOLERANCE["heart"])
            yield [source, name, score.mae(), 100 * score.coverage(), within and 100 * within]


def read(data: Path, stride: int = 1) -> Iterator[Recording]:
    for trial in recordings.phase_with_ecg(data, stride):
        ecg = np.load(data / f"vitals/mmwave-phase-ecg/{trial.name}_ecg.npy")
        yield Recording("chest phase", trial.person, trial, _with_beats(trial, ecg))
    for trial in recordings.cardiac_clips(data, stride):
        ecg = io.loadmat(data / f"vitals/mmwave-cardiac-ecg-10s/{trial.name}.mat")["ECG_data"]
        person = trial.name.rpartition("_")[0]
        yield Recording("ten-second clips", person, trial, _with_beats(trial, ecg.ravel()))


def _with_beats(trial: Trial, ecg: np.ndarray) -> recipe.RealChest:
    rate_hz = trial.frames[0].sensor.frame_rate_hz
    samples = [gate.displacement_mm for frame in trial.frames for gate in frame.gates or ()]
    return recipe.RealChest(
        np.ravel(np.array(samples)), rate_hz, references.r_peaks_s(ecg, rate_hz)
    )


def _add(score: Score, one: Recording, model_path: Path) -> None:
    windows = growing_windows(one.chest.displacement, one.chest.rate_hz)
    least_confidence = VitalsSettings.model_fields["min_confidence"].default
    for t_s, estimate in follow(ReconstructedHeart(model_path), windows):
        truth = one.trial.truths["heart"](t_s)
        if t_s >= one.trial.scored_from_s and truth is not None:
            is_given = estimate is not None and estimate.confidence >= least_confidence
            score.truths.append(truth)
            score.rates.append(estimate.per_min if estimate and is_given else np.nan)
