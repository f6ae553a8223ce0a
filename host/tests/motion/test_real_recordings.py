import statistics

import pytest

from careradar import analyze


def records(path, kind, **options):
    return [record for record in analyze(path, **options) if record["type"] == kind]


def test_real_falls_are_suspected_and_other_acts_are_not(data):
    suspected = {True: [], False: []}
    for folder, height_m, tilt_deg in (("h100", 1.0, 0), ("h150", 1.5, 0), ("h200", 2.0, 30)):
        for path in (data / "falls/ttsnet-iwr6843aop" / folder).glob("*[13579].csv.gz"):
            falls = records(path, "fall", mount_height=height_m, mount_tilt=tilt_deg)
            suspected["_fall_" in path.name].append(bool(falls))

    assert (len(suspected[True]), len(suspected[False])) == (45, 135)
    assert statistics.mean(suspected[True]) >= 0.95
    assert statistics.mean(suspected[False]) <= 0.02


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("falls/iwr6843-uart-streams/people_tracking_walking", {}),
        ("falls/iwr6843-uart-streams/out_of_box_normal", {}),
        ("activity/iwr6843-postures/squat", {"mount_height": 0}),
        ("activity/mars-kinect/S1_a", {"fps": 10, "mount_height": 1}),
    ],
)
def test_everyday_life_raises_no_alarm(data, name, options):
    *found, summary = analyze(data / f"{name}.csv.gz", **options)

    assert summary["occupied_s"] > 0.9 * summary["duration_s"]
    assert not [record for record in found if record.get("kind") in ("fall", "on_floor")]


def test_two_radars_agree_on_fifty_passes(data):
    medians = []
    for radar in ("60ghz", "77ghz"):
        walks = records(data / f"gait/mmgait/room2_fixed_{radar}_V011.csv.gz", "walk")
        assert 45 <= len(walks) <= 52
        speed_mps = statistics.median(walk["speed_mps"] for walk in walks)
        medians.append(
            (speed_mps, statistics.median(w["cadence_spm"] for w in walks if w["steps"]))
        )

    assert medians[0][0] == pytest.approx(medians[1][0], abs=0.06)
    assert medians[0][1] == pytest.approx(medians[1][1], abs=3)


def test_two_real_walkers_each_make_one_walk_through_the_crossing(data):
    *found, summary = analyze(data / "gait/two-walkers/two_walkers.csv.gz")
    walks = [record for record in found if record["type"] == "walk"]

    assert summary["most_people"] == 2
    assert len({walk["person"] for walk in walks}) == len(walks) == 2
    assert all(walk["start_s"] < 4 and walk["start_s"] + walk["duration_s"] > 7 for walk in walks)
