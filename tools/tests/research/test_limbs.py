"""The state-space fit, and limb tracking on a walker that shares no code with the simulator."""

import json

import numpy as np
import pytest

from careradar.errors import InputError
from careradar_shared.chirp import ChirpProfile
from careradar_tools.evaluation.raw import limbs, mocap
from careradar_tools.research.capture.reader import open_capture
from careradar_tools.research.capture.recognition import Wiring
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.limbs import state_space
from careradar_tools.research.limbs.blocks import fmcw_blocks
from careradar_tools.research.limbs.methods import METHODS
from careradar_tools.research.limbs.survey import survey
from careradar_tools.research.limbs.walks import measure_walks

PACE_MPS, STRIDE_S = 0.9, 1.2
LANDINGS_S = (0.0, 0.54)
SWINGS_S = (0.5, 0.42)


def torso_m(t_s):
    return 4.6 - PACE_MPS * t_s + 0.01 * np.sin(4 * np.pi * t_s / STRIDE_S)


def foot(side):
    def range_m(t_s):
        strides, since_s = np.divmod(t_s - LANDINGS_S[side], STRIDE_S)
        share = np.clip(1 - (STRIDE_S - since_s) / SWINGS_S[side], 0, 1)
        covered = strides + (1 - np.cos(np.pi * share)) / 2
        return 4.3 - PACE_MPS * (LANDINGS_S[side] + STRIDE_S * covered)

    return 25, range_m, 0, 0


@pytest.fixture(scope="module")
def limping(rig, tmp_path_factory):
    """The paths of a capture and of its configuration."""
    radar = rig(bursts=(((1, 4), 32, 64),), period_s=0.02)
    folder = tmp_path_factory.mktemp("limp")
    targets = [(300, torso_m, 0, 0), foot(0), foot(1), (900, lambda t_s: 3.0, 0.3, 0)]
    (folder / "limp.bin").write_bytes(radar.capture(targets, 170))
    (folder / "radar.cfg").write_text(radar.cfg())
    return folder / "limp.bin", folder / "radar.cfg"


def blocks_of(capture, cfg):
    schedule = Schedule(ChirpProfile(cfg))
    with open_capture(str(capture), schedule, Wiring(), print) as frames:
        return list(fmcw_blocks(frames, schedule))


@pytest.fixture(scope="module")
def blocks(limping):
    return blocks_of(limping[0], limping[1].read_text())


def noise(shape):
    return np.random.default_rng(0).standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


@pytest.mark.parametrize("row_depth", [1, 5])
def test_order_and_poles_are_found_unaided(row_depth):
    turns, amplitudes = np.array([-0.2, 0.05, 0.09]), np.array([3, 100, 10])
    across = np.exp(2j * np.pi * np.outer(np.arange(10), [0.1, 0.3, 0.35])) * amplitudes
    block = across @ np.exp(2j * np.pi * np.outer(turns, np.arange(16))) + noise((1, 1, 10, 16))
    found = state_space.fit(block, 1.0, row_depth)
    known = np.flatnonzero(np.isfinite(found.poles[0]))
    known = known[np.angle(found.poles[0, known]).argsort()]
    assert np.angle(found.poles[0, known]) / (2 * np.pi) == pytest.approx(turns, abs=0.004)
    assert np.sqrt(found.powers[0, known] / 10) == pytest.approx(amplitudes, rel=0.1)
    assert np.mean(abs(found.residual) ** 2) < 1.3


def test_noise_gives_next_to_no_poles():
    assert np.isfinite(state_space.fit(noise((300, 1, 4, 32)), 1.0).poles).sum() <= 2


@pytest.mark.parametrize("method", METHODS)
def test_a_limp_is_measured_as_it_is(blocks, method):
    (walk,) = measure_walks(survey(blocks, method), None)
    t_s = walk.tracks.t_s
    true_mps = -np.gradient(torso_m(t_s), t_s)
    assert np.sqrt(np.mean((walk.tracks.torso_mps - true_mps) ** 2)) < 0.03

    assert len(walk.swings) == 5
    for number, swing in enumerate(walk.swings):
        side = (number + 1) % 2
        assert swing.foot == number % 2
        peak_mps = np.pi / 2 * PACE_MPS * STRIDE_S / SWINGS_S[side]
        assert swing.peak_mps == pytest.approx(peak_mps, rel=0.05)
        if number:
            assert swing.step_s == pytest.approx((0.66, 0.54)[side], abs=0.02)
    record = walk.record()
    assert record.step_time_asymmetry == pytest.approx(20, abs=5)
    assert record.foot_speed_asymmetry == pytest.approx(17, abs=3)
    assert record.swing_time_s + record.stance_time_s == pytest.approx(STRIDE_S, abs=0.02)
    assert record.swing_time_asymmetry > 10


def test_a_span_of_range_leaves_out_whoever_is_beyond_it(blocks):
    assert measure_walks(survey(blocks, limits_m=(5.5, 7)), None) == []
    with pytest.raises(InputError, match=r"sees to 7\.5 m"):
        survey(blocks, limits_m=(9, 12))


def test_feet_are_withheld_where_they_would_alias(rig, tmp_path):
    radar = rig(bursts=(((1, 4, 2), 16, 64),), period_s=0.1)
    path = tmp_path / "fast.bin"
    path.write_bytes(radar.capture([(300, lambda t_s: 0.8 + 2.5 * t_s, 0, 0)], 20))
    (walk,) = measure_walks(survey(blocks_of(path, radar.cfg())), None)
    record = walk.record()
    assert (record.direction, record.step_time_s) == ("away", None)
    assert record.torso_speed_mps == pytest.approx(2.5, abs=0.02)
    assert "too narrow" in record.reason


@pytest.mark.parametrize("method", METHODS)
def test_no_feet_are_made_up_for_a_body_without_them(rig, tmp_path, method):
    radar = rig(bursts=(((1,), 16, 16),), receivers=(0,))
    (tmp_path / "glide.bin").write_bytes(radar.capture([(300, torso_m, 0, 0)], 60))
    blocks = blocks_of(tmp_path / "glide.bin", radar.cfg())
    (walk,) = measure_walks(survey(blocks, method), None)
    assert walk.swings == []


def test_the_command_prints_records_and_draws(limping, careradar, tmp_path):
    capture, cfg = limping
    done = careradar("limbs", cfg, capture, "--radar-cfg", cfg, "--json", "--plot", tmp_path)
    assert done.returncode == 2
    assert "raw samples, not a .cfg file" in done.stderr
    (record,) = map(json.loads, done.stdout.splitlines())
    assert (record["type"], record["direction"], record["speeds"]) == (
        "limb_walk",
        "towards",
        "radial",
    )
    assert record["step_time_s"] == pytest.approx(STRIDE_S / 2, abs=0.01)
    assert (tmp_path / "limp.bin.png").read_bytes().startswith(b"\x89PNG")


def test_the_targets_hold_against_motion_capture(data):
    row = limbs.rows(mocap.held_out_walks(data, 2), ["60 GHz, limbs.cfg"], ["combined"])[0]
    scores = dict(zip(limbs.COLUMNS, row, strict=True))
    assert scores["torso RMS, m/s"] < 0.05
    assert scores["peak foot speed RMS, %"] < 10
    assert scores["step time RMS, ms"] < 20
    assert scores["landings found, %"] >= 70
