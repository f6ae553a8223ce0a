import json

import numpy as np
import pytest

from careradar.errors import InputError
from careradar.motion.network import load_network
from careradar.motion.settings import Mount
from careradar_shared.chirp import ChirpProfile
from careradar_tools.research.activity.classifier import classify, probabilities
from careradar_tools.research.activity.maps import CUES, CueMaker
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.chirps.fmcw import simulated_capture
from careradar_tools.simulator import Scene
from careradar_tools.training.range_doppler import recipe
from careradar_tools.training.range_doppler.clips import random_clip


def test_the_command_tells_a_walk_a_sitting_and_a_fall_apart(rig, careradar, tmp_path):
    cfg = rig(bursts=(((1, 4), 24, 64),), period_s=0.1).cfg()
    scene = Scene(Mount(height_m=1.8, tilt_deg=15), seed=77)
    actor = scene.add_person((0.5, 5)).walk([(0, 2.2)], 0.8).sit().wait(3).stand().fall(150).wait(5)
    landed_s = next(event.end_s for event in actor.events if event.kind == "fall")
    (tmp_path / "radar.cfg").write_text(cfg)
    content = b"".join(simulated_capture(scene, Schedule(ChirpProfile(cfg))))
    (tmp_path / "fall.bin").write_bytes(content)

    done = careradar(
        "classify", tmp_path / "fall.bin", "--radar-cfg", tmp_path / "radar.cfg", "--json"
    )
    spells = [json.loads(line) for line in done.stdout.splitlines()]
    assert (spells[0]["activity"], spells[-1]["activity"]) == ("walking", "still")
    (fall,) = (spell for spell in spells if spell["activity"] == "fall")
    assert fall["start_s"] == pytest.approx(landed_s, abs=1)
    assert {spell["trained_on"] for spell in spells} == {"simulation"}


def test_no_spell_spans_lost_frames():
    ticks = [
        (tick, np.zeros(CUES, np.float32)) for tick in [*range(50), *range(80, 130)] if tick != 40
    ]
    spans = [(spell.start_s, spell.t_s) for spell in classify(ticks)]
    assert np.ravel(spans) == pytest.approx([2.5, 5, 10.5, 13])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bursts": (((1,), 2, 64),)}, "16 loops"),
        ({"bursts": (((1,), 16, 64),)}, "in steps of 1.53"),
        ({"period_s": 0.5}, "2 frames a second"),
    ],
)
def test_a_radar_unlike_those_of_training_is_refused(rig, settings, message):
    with pytest.raises(InputError, match=message):
        CueMaker(Schedule(ChirpProfile(rig(**settings).cfg())))


def test_fitting_learns_its_clips(tmp_path):
    clips = [random_clip(act, 3) for act in ("fall", "walk")]
    recipe.fit(clips, steps=150).save(tmp_path / "model.npz")
    for clip in clips:
        chances = probabilities(clip.windows.swapaxes(0, 1), load_network(tmp_path / "model.npz"))
        assert clip.right[np.arange(len(chances)), chances.argmax(axis=1)].mean() > 0.9


@pytest.mark.slow
def test_train_rebuilds_the_model(tmp_path):
    assert recipe.train(None, tmp_path / "model.npz", quick=True).is_file()
