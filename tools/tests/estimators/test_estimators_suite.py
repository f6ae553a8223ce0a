import json

import pytest

from careradar.vitals.alternatives import channel_choice, reconstruction
from careradar.vitals.heart.judge import load_judge
from careradar_tools.evaluation.estimators import learning, published, sequential
from careradar_tools.training.channel_choice import recipe as channel_choice_recipe
from careradar_tools.training.heartbeat import recipe as heartbeat_recipe


def test_every_recording_is_scored_once_by_a_network_that_never_saw_its_person(data):
    recordings = list(learning.read(data, stride=2))
    scored_names = []
    for training, scored in learning.folds(recordings):
        assert {one.source for one in training} == {one.source for one in recordings}
        assert not {one.person for one in training} & {one.person for one in scored}
        scored_names += [one.trial.name for one in scored]
    assert sorted(scored_names) == sorted(one.trial.name for one in recordings)


@pytest.mark.parametrize(
    ("recipe", "estimator"),
    [(heartbeat_recipe, reconstruction), (channel_choice_recipe, channel_choice)],
)
def test_a_recipe_rebuilds_a_model_of_the_shipped_shape(recipe, estimator, tmp_path):
    rebuilt = load_judge(recipe.train(None, tmp_path / "model.npz", quick=True))
    shipped = load_judge(estimator.MODEL_PATH)
    assert (rebuilt.first.shape, rebuilt.second.shape) == (
        shipped.first.shape,
        shipped.second.shape,
    )


def test_stacking_is_what_makes_the_published_iq_filter_lock():
    def locked_percent(stack):
        return sequential.reproduce(sequential.Case("I/Q EKF", stack, 5, ""), trials=6)[-2]

    assert locked_percent(151) > locked_percent(1) + 30


def test_combining_channels_beats_the_worst_of_them():
    errors = {row[1]: row[-1] for row in published.harmonic_and_diversity(3)}
    assert errors["ratio combining"] < errors["worst channel"]


@pytest.mark.slow
def test_the_quick_suite_gives_every_table(careradar, data):
    result = careradar("evaluate", "estimators", "--quick", "--json", "--data", data)
    tables = [json.loads(line) for line in result.stdout.splitlines()]
    assert len(tables) == 6
    assert all(len(row) == len(table["columns"]) for table in tables for row in table["rows"])
