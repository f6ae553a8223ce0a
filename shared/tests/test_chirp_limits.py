import pytest
from hypothesis import given
from hypothesis import strategies as st

from careradar_shared import profiles
from careradar_shared.chirp import ChirpProfile
from careradar_shared.chirp_limits import TimeBudget, problems

POINT_RAMP = "profileCfg 0 60.25 60 7 40 0 0 79.96 1 128 4000 0 0 158"
POINT_BURST = "subFrameCfg 0 0 0 3 32 32 0 1 1 32"


def edited(old, new, name="isk-20fps"):
    text = profiles.read(name)
    assert old in text
    return text.replace(old, new)


@pytest.mark.parametrize("name", profiles.NAMES)
def test_shipped_profiles_are_clean_and_have_time_for_a_crowd(name):
    text, model = profiles.read(name), name[:3]
    assert problems(text, model) == problems(text) == []
    profile = ChirpProfile(text)
    assert TimeBudget(profile, profile.point_subframe(), model).most_points() > 100


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (POINT_RAMP, POINT_RAMP.replace("60.25", "61.5"), "sweeps 61.5 to 64.70 GHz"),
        (POINT_RAMP, POINT_RAMP.replace("60.25", "77"), "60 to 64 GHz of the IWR6843"),
        (POINT_RAMP, POINT_RAMP.replace("79.96", "260"), "the most is 250"),
        (POINT_RAMP, POINT_RAMP.replace("4000", "13000"), "13000 ksps, outside"),
        (POINT_RAMP, POINT_RAMP.replace("4000", "3000"), "sampling ends at 49.67 us"),
        (POINT_RAMP, POINT_RAMP.replace("128 4000", "400 12500"), "needs 800 kB"),
        (POINT_BURST, "subFrameCfg 0 0 0 3 30 32 0 1 1 32", "multiple of 4"),
        (POINT_BURST, "subFrameCfg 0 0 0 3 256 99 0 1 1 99", "256 loops; the most is 255"),
        (POINT_BURST, "subFrameCfg 0 0 0 3 32 9 0 1 1 9", "chirps for 9.6 ms"),
        (POINT_BURST, "subFrameCfg 0 0 0 3 32 17 0 1 1 17", "has time for only"),
        (POINT_BURST, "subFrameCfg 0 0 0 3 96 32 0 1 1 32", "chirps 64 % of the time"),
        ("configDataPort 2083333 0\n", "", "Subframe 1 needs 28.0 ms"),
        ("2083333", "4000000", "not 4000000"),
        ("channelCfg 15 7 0", "channelCfg 15 5 0", "mask of 5 leaves off"),
        ("cfarCfg -1 1 0 4 2", "cfarCfg -1 1 0 6 2", "16 Doppler bins, too few"),
        ("clutterRemoval 1 0", "clutterRemoval 1 1", "erases the map"),
        ("adcbufCfg -1 0 1 1 1", "adcbufCfg 0 1 1 1", "adcbufCfg needs 5 values, but has 4"),
        ("adcCfg 2 1", "adcCfg 2 one", "'one' where a number belongs"),
        ("lowPower 0 0", "lowpower 0 0", "lowpower is not a command"),
        ("bpmCfg -1 0 0 0\n", "", "would not start: bpmCfg"),
        ("guiMonitor 1 0", "guiMonitor 2 0", "Subframe 1 has no guiMonitor"),
        ("sensorStart", "", "no sensorStart"),
        ("lowPower 0 0", "lowPower 0 0\nchirpCfg 9 9 0 0 0 0 0 1", "must come after"),
        ("analogMonitor 0 0", "analogMonitor 0 0\ntrackingCfg 1", "people-tracking demo"),
        ("calibData 0 0 0", "calibData 0 0 " + "0" * 250, "longer than"),
    ],
)
def test_each_mistake_is_explained_in_a_sentence(old, new, expected):
    found = problems(edited(old, new), "isk")
    assert any(expected in problem for problem in found), found
    assert all(problem[0].isupper() and problem.endswith(".") for problem in found)


def test_the_other_models_profile_is_noticed():
    assert "probably an ISK's file" in problems(profiles.read("isk-20fps"), "aop")[0]
    assert "bpmCfg" in problems(profiles.read("aop-20fps"), "isk")[0]
    assert "all 4 receivers" in problems(edited("Cfg 15 7", "Cfg 3 7", "aop-20fps"), "aop")[0]


def test_a_hexadecimal_flash_address_is_no_mistake():
    assert problems(edited("calibData 0 0 0", "calibData 1 0 0x1f0000"), "isk") == []


def test_a_file_that_is_no_profile_gives_one_problem():
    assert problems("") == ["There is no profileCfg command."]


@given(st.data())
def test_no_value_in_any_place_makes_the_check_fail(data):
    lines = [line.split() for line in ChirpProfile(profiles.read("isk-20fps")).text().split("\n")]
    values = st.sampled_from(["", "0", "-1", "0.5", "2", "1e11", "-1e11", "nan", "x", "1 1"])
    for _ in range(3):
        words = data.draw(st.sampled_from(lines))
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(values)
    text = "\n".join(" ".join(words) for words in lines)
    found = problems(text, data.draw(st.sampled_from([None, "isk", "aop"])))
    assert all(problem.endswith(".") for problem in found)


def test_of_users_files_only_the_invalid_one_has_problems(data):
    paths = sorted((data / "ti-uart/cfg").glob("*.cfg"))
    found = {path.name: problems(path.read_text(errors="replace")) for path in paths}
    assert len(found) == 15
    said = " ".join(found.pop("mixed_demos_invalid.cfg"))
    assert all(part in said for part in ("77 to 81.00 GHz", "vitalSignsCfg", "cfarFovCfg"))
    assert not any(found.values()), found


@pytest.mark.parametrize("name", ["1443_sdk21.cfg", "1642_oob_sdk36.cfg"])
def test_another_chips_good_file_is_wrong_for_the_unit(data, name):
    assert "60 to 64 GHz" in " ".join(problems((data / "ti-uart/cfg" / name).read_text(), "isk"))
