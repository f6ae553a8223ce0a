"""The vitals suite, and the targets on real recordings."""

import importlib.util
import itertools

import numpy as np
import pytest

from careradar.pipeline import Pipeline
from careradar.vitals.heart.judge import Judge, load_judge
from careradar.vitals.records import Vitals
from careradar.vitals.settings import VitalsSettings
from careradar_tools.evaluation.scoreboard import Context
from careradar_tools.evaluation.vitals import pauses, recordings, references, scenes, suite
from careradar_tools.evaluation.vitals.scoring import Score, score
from careradar_tools.evaluation.vitals.trials import Trial, table_frames
from careradar_tools.training.pulse import recipe

slow = pytest.mark.slow


@pytest.mark.parametrize("stride", [4, pytest.param(1, marks=slow)])
def test_paced_breathing(data, stride):
    result = score(recordings.paced_breathing(data, stride), "breathing")
    assert result.mae() <= 0.5
    assert result.coverage() >= (0.85 if stride == 1 else 0.75)


def test_breathing_against_a_belt(data):
    result = score(recordings.uwb_with_belt(data), "breathing")
    assert result.mae() <= 0.2
    assert result.coverage() >= 0.9


def test_heart_against_an_ecg(data):
    result = score(recordings.phase_with_ecg(data), "heart")
    assert result.mae() <= 3
    assert result.coverage() >= 0.6
    assert max(result.mae(person) for person in set(result.people)) <= 5


@pytest.mark.parametrize("stride", [6, pytest.param(1, marks=slow)])
def test_real_breathing_is_never_a_pause(data, stride):
    sets = (recordings.paced_breathing(data, stride), recordings.phase_with_ecg(data, stride))
    for trial in itertools.chain(*sets, recordings.uwb_with_belt(data)):
        records = [record.to_dict() for record in Pipeline().run(trial.frames)]
        assert not [record for record in records if record.get("kind") in ("apnea", "pause")], (
            trial.name
        )


def test_real_empty_rooms_give_nothing(data):
    for trial in recordings.paced_breathing(data, empty_room=True):
        records, _ = trial.play(VitalsSettings())
        assert all(isinstance(record, Vitals) for record in records)
        assert {(record.breathing_per_min, record.heart_bpm) for record in records} == {
            (None, None)
        }
        assert "no_person" in {record.state for record in records}


@slow
@pytest.mark.timeout(3600)
@pytest.mark.parametrize(("sign", "limit"), [("breathing", 1), ("heart", 1.5)])
def test_real_physiology_through_the_firmware(data, sign, limit):
    result = score(scenes.belt_and_ecg(data), sign)
    assert result.mae() <= limit
    assert result.coverage() >= 0.9


@slow
@pytest.mark.timeout(3600)
def test_the_simulated_sweep():
    trials = list(scenes.sweep(suite.SWEEP_ROOMS))
    for sign, limit in (("breathing", 0.3), ("heart", 1.5)):
        result = score(trials, sign)
        assert result.mae() <= limit
        assert result.coverage() >= 0.9


@slow
@pytest.mark.timeout(3600)
def test_inserted_pauses(data):
    inserted, _, sharp, *_ = pauses.inserted_pauses(data, suite.INSERTED_PAUSES)
    assert sharp >= 0.95 * inserted


def test_a_missing_reading_costs_coverage_and_not_error():
    frames = table_frames(np.zeros(101), 10)
    trial = Trial("one", "one", frames, {"heart": references.steady_rate(60)}, scored_from_s=7)
    result = Score()
    result.add(trial, "heart", lambda *_: ({3: (99, 1), 7: (62, 1), 8: (54, 1), 10: (61, 1)}, 0))
    assert (result.mae(), result.coverage()) == (3, 0.75)
    assert result.share_within(5) == pytest.approx(2 / 3)


def test_the_suite_runs_without_the_peers_and_says_so(data, tmp_path, monkeypatch):
    find_spec = importlib.util.find_spec
    hidden = ("acconeer", "neurokit2")
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *rest: None if name in hidden else find_spec(name, *rest),
    )
    context = Context(data, tmp_path, True, lambda key: key in ("uwb", "confidence"))
    rates, confidence = suite.run(context)
    rows = {row[0]: row for row in rates.rows}
    assert rows["plain FFT"][1] < rows["constant guess"][1]
    assert sum("not installed" in name for name in rows) == len(hidden)
    assert (tmp_path / rates.plots[0]).read_bytes().startswith(b"\x89PNG")
    assert sum(row[2] for row in confidence.rows) > 60


@slow
def test_every_table_can_be_made(data):
    tables = list(suite.run(Context(data, None, True, lambda _: True)))
    assert len({table.key for table in tables}) == 13
    assert all(len(row) == len(table.columns) for table in tables for row in table.rows)


def test_training_gives_a_judge_like_the_shipped_one(tmp_path):
    trained = load_judge(recipe.train(None, tmp_path / "pulse.npz", quick=True))
    assert trained.first.shape == load_judge().first.shape
    assert np.isfinite(trained.first).all()


def test_the_training_gradient_matches_finite_differences():
    inputs, answers = (array.astype(float) for array in recipe.examples(3))
    arrays = {name: array.astype(float) for name, array in vars(load_judge()).items()}
    slopes = vars(recipe.gradient(Judge(**arrays), inputs, answers))
    random = np.random.default_rng(0)

    def loss(name, change):
        scores = Judge(**arrays | {name: arrays[name] + change}).layers(inputs)[-1]
        return -(answers * np.log(recipe.chances(scores))).sum() / len(inputs)

    for name, array in arrays.items():
        change = 1e-7 * random.normal(size=array.shape)
        measured = (loss(name, change) - loss(name, -change)) / 2
        assert (slopes[name] * change).sum() == pytest.approx(measured, rel=1e-2)
