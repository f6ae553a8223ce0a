import pytest

from careradar_shared import profiles
from careradar_shared.chirp import ChirpProfile, ProfileError, true_baud

DEFAULT = profiles.read("isk-20fps")


def test_the_default_profile_has_the_steps_worked_out_from_ti_s_formulas():
    profile = ChirpProfile(DEFAULT)
    points, complex_map = profile.point_subframe(), profile.map_subframe()

    assert profile.frame_period_ms == 50
    assert points.ramp.range_step_m == pytest.approx(0.0586, abs=1e-4)
    assert points.max_speed_mps == pytest.approx(4.03, abs=0.01)
    assert complex_map.ramp.range_step_m == pytest.approx(0.1173, abs=1e-4)


@pytest.mark.parametrize("name", profiles.NAMES)
def test_shipped_profiles_give_points_and_a_map_at_the_rate_in_their_name(name):
    profile = ChirpProfile(profiles.read(name))

    assert name.endswith(f"-{1000 / profile.frame_period_ms:.0f}fps")
    assert (profile.point_subframe().index, profile.map_subframe().index) == (0, 1)


@pytest.mark.parametrize(
    ("requested", "true"), [(921600, 892857), (115200, 114678), (2083333, 2083333)]
)
def test_the_radar_s_divider_sets_the_true_baud_rate(requested, true):
    assert true_baud(requested) == true


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("profileCfg", "%", "no profileCfg"),
        ("79.96", "fast", "line 12: profileCfg has 'fast'"),
        ("128 4000", "128 0", "above zero"),
        ("chirpCfg 4 4", "% ", "chirp 4, which no chirpCfg defines"),
        ("subFrameCfg 1", "% ", "no subFrameCfg for subframe 1"),
    ],
)
def test_a_broken_profile_names_its_cause(old, new, cause):
    with pytest.raises(ProfileError, match=cause):
        ChirpProfile(DEFAULT.replace(old, new))
