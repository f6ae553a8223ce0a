import json
import shlex

import pytest
from typer.testing import CliRunner

from careradar.errors import InputError
from careradar_tools.cli import build_app
from careradar_tools.simulator import stories


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = build_app()
    return lambda line: CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def test_every_story_is_listed_and_can_be_built(run):
    listed = [line.split()[0] for line in run("simulate").stdout.splitlines()]
    assert listed == list(stories.STORIES)
    assert all(stories.STORIES[name](1).duration_s > 30 for name in listed)


@pytest.mark.parametrize(
    ("story", "out"),
    [
        ("walks", "'my walk.crr'"),
        ("walks", "a.bin.gz"),
        ("walks", "a.csv"),
        ("rest", "a.csv --format chest"),
    ],
)
def test_each_kind_of_file_is_read_by_the_command_that_is_printed(run, story, out):
    printed = run(f"simulate {story} --duration 5 --profile aop-10fps --out {out}").stdout
    result = run(printed.split("Read it with: careradar ")[1] + " --json")
    assert result.exit_code == 0
    assert 2.5 < json.loads(result.stdout.splitlines()[-1])["duration_s"] <= 5


def test_raw_samples_can_be_saved_and_analyzed(run):
    printed = run("simulate walks --duration 1 --profile isk-10fps --format dca1000 --out a").stdout
    result = run(printed.split("Read it with: careradar ")[1] + " --json")
    assert json.loads(result.stdout.splitlines()[-1])["frames"] == 10


def test_the_truth_holds_the_events_and_each_second_of_the_part_played(run, tmp_path):
    run("simulate fall --out fall.bin --duration 11")
    truth = json.loads((tmp_path / "fall.bin.truth.json").read_text())
    assert [event["kind"] for event in truth["events"]] == ["enter", "walk", "fall"]
    assert [sample["t_s"] for sample in truth["seconds"]] == list(range(2, 11))
    last = truth["seconds"][-1]
    assert (last["activity"], last["height_m"] < 0.3) == ("lying", True)
    assert last["breathing_per_min"] == pytest.approx(14, abs=1.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("dance --out a.crr", "no story 'dance'; choose from demo"),
        ("--out a.crr", "name a story"),
        ("fall", "--out fall.crr"),
        ("fall --out a.txt", "should end in"),
        ("fall --out .", "is a folder"),
        ("fall --out a.crr --duration nan", "--duration must be"),
        ("fall --out a.crr --profile fast", "neither a file nor one of"),
        ("fall --out a.crr --model ods", "no radar model 'ods'"),
        ("fall --out a.crr --profile aop-10fps --model isk", "bpmCfg"),
        ("fall --out a.crr --mocap a.csv", "not both"),
        ("--out a.crr --mocap a.csv", "a.csv cannot be read"),
        ("empty --out a.crr --format chest", "nobody in this story"),
    ],
)
def test_bad_input_is_explained_and_spares_an_earlier_file(run, tmp_path, options, message):
    (tmp_path / "a.crr").write_text("earlier")
    with pytest.raises(InputError, match=message):
        run(f"simulate {options}")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.crr": "earlier"}
