import numpy as np
import pytest

from careradar.errors import InputError
from careradar_tools.simulator import Beats, Breathing, Heart, MotionClip, Scene, Waveform, stories
from careradar_tools.simulator.skeleton import ANKLE, HEAD, PELVIS


def event(person, kind):
    return next(each for each in person.events if each.kind == kind)


def strongest_per_min(signal, rate_hz):
    spectrum = np.abs(np.fft.rfft(signal - signal.mean(), 1 << 17))
    return 60 * rate_hz * spectrum.argmax() / (1 << 17)


@pytest.mark.parametrize("speed_mps", [0.2, 0.7, 1.4])
def test_a_walkers_joints_agree_with_the_truth_of_the_walk(speed_mps):
    person = Scene().add_person((0, 6)).walk([(0, 1)], speed_mps)
    truth = event(person, "walk").details
    strikes_s = np.array(truth["heel_strikes_s"])
    joints = person.joints(strikes_s)

    travelled_m = joints[1, PELVIS, 1] - joints[-2, PELVIS, 1]
    assert travelled_m / (strikes_s[-2] - strikes_s[1]) == pytest.approx(speed_mps, rel=0.03)
    assert 60 / np.diff(strikes_s).mean() == pytest.approx(truth["cadence_spm"], rel=0.02)
    left_leads_m = (joints[:, ANKLE + 1, 1] - joints[:, ANKLE, 1])[:-1]
    assert left_leads_m[0::2] == pytest.approx(truth["step_length_m"], rel=0.12)
    assert left_leads_m[1::2] == pytest.approx(-truth["step_length_m"], rel=0.12)


def test_on_a_curve_one_foot_is_always_planted():
    person = Scene().add_person((0, 5)).walk([(1.5, 3), (0, 1)])
    walk = event(person, "walk")
    joints = person.joints(np.arange(walk.start_s, walk.end_s, 0.002))
    steps_m = np.linalg.norm(np.diff(joints[:, ANKLE : ANKLE + 2], axis=0), axis=2)
    assert np.percentile(steps_m.min(axis=1), 99) < 1e-6
    assert joints[:, PELVIS, 0].max() == pytest.approx(1.45, abs=0.1)
    assert joints[-1, PELVIS, :2] == pytest.approx((0, 1), abs=0.01)


@pytest.mark.parametrize("name", ["demo", "chores", "walks", "slide"])
def test_no_joint_jumps_or_sinks_through_the_floor(name):
    scene = stories.STORIES[name](0)
    joints = scene.people[0].joints(np.arange(0, scene.duration_s, 0.02))
    assert np.linalg.norm(np.diff(joints, axis=0), axis=2).max() / 0.02 < 7
    assert joints[..., 2].min() > 0


@pytest.mark.parametrize("direction_deg", [0, 60, 90, 180, 270])
def test_a_fall_ends_on_the_floor_with_the_head_that_way(direction_deg):
    person = Scene().add_person((0, 3), heading_deg=0).wait(1).fall(direction_deg)
    fall = event(person, "fall")
    before, after = person.joints([fall.start_s, fall.end_s + 30])
    assert before[HEAD, 2] > 1.5
    assert after[[PELVIS, HEAD], 2].max() < 0.35
    x_m, y_m = after[HEAD, :2] - (0, 3)
    bearing = np.radians(direction_deg)
    assert (x_m, y_m) == pytest.approx((1.25 * np.sin(bearing), 1.25 * np.cos(bearing)), abs=0.05)
    assert (person.activity(1.5), person.activity(30)) == ("falling", "lying")


def test_beds_chairs_and_the_floor_hold_the_pelvis_at_their_heights():
    person = Scene().add_person((0, 3))

    def height_m(_):
        return person.joints(person.now_s)[0, PELVIS, 2]

    assert height_m(person.sit()) == pytest.approx(0.5, abs=0.1)
    assert height_m(person.lie_down()) == pytest.approx(0.6, abs=0.05)
    assert height_m(person.fall()) < 0.3
    assert height_m(person.get_up()) > 0.9
    assert height_m(person.slide(7)) < 0.3
    assert event(person, "slide").end_s - event(person, "slide").start_s == pytest.approx(7)


def test_impossible_scripts_are_refused():
    person = Scene().add_person((0, 3))
    with pytest.raises(ValueError, match="standing cannot turn over"):
        person.turn_over()
    with pytest.raises(ValueError, match="lead somewhere"):
        person.walk([(0, 3)])
    with pytest.raises(ValueError, match="negative"):
        person.wait(-1)


@pytest.mark.parametrize("rate_per_min", [6, 40])
def test_breathing_has_its_rate_and_depth(rate_per_min):
    moved_mm = Breathing(rate_per_min, 8, variability=0).displacement_mm(np.arange(0, 200, 0.05))
    assert strongest_per_min(moved_mm, 20) == pytest.approx(rate_per_min, abs=0.05)
    assert np.ptp(moved_mm) == pytest.approx(8, abs=0.05)


def test_the_true_rate_follows_drift_and_wander():
    breathing = Breathing([(0, 10), (300, 20)], variability=0.1, seed=3)
    t_s = np.arange(100, 200, 0.01)
    inhales_s = t_s[1:][np.diff((breathing.displacement_mm(t_s) > 1e-9).astype(int)) > 0]
    counted = 60 / np.diff(inhales_s).mean()
    assert breathing.mean_rate(inhales_s[0], inhales_s[-1]) == pytest.approx(counted, abs=0.01)
    assert counted == pytest.approx(15, abs=1)


def test_each_heartbeat_is_a_short_pulse_after_its_time():
    for heart in (Heart(50), Beats([0, 1.1, 2.0, 3.3, 4.2, 5.4, 6.3, 7.5, 9.0])):
        delays_s = np.arange(0, 0.8, 0.01)
        for beat_s in heart.beat_times(1, 7):
            pulse_mm = heart.displacement_mm(beat_s + delays_s)
            assert delays_s[pulse_mm.argmax()] == pytest.approx(0.17, abs=0.03)
            assert np.mean(pulse_mm > pulse_mm.max() / 2) < 0.25


def test_pauses_and_shallow_spells_change_breathing_but_not_the_heart():
    t_s = np.arange(0, 100, 0.04)
    belt = Waveform(t_s, 100 + 2 * np.sin(2 * np.pi * t_s / 4))
    person = Scene().add_person((0, 2), "lying", breathing=belt, heart=Heart(depth_mm=0.2))
    person.wait(20).pause_breathing(20).breathe_shallowly(20, share=0.5, start_s=60)

    def swing_mm(start_s):
        return np.ptp(person.chest_mm(np.arange(start_s + 1, start_s + 19, 0.02)))

    assert [swing_mm(start_s) for start_s in (0, 20, 40, 60)] == pytest.approx(
        [4.1, 0.2, 4.1, 2.1], abs=0.15
    )


def test_motion_capture_keeps_its_speed_in_any_heading(data):
    clip = MotionClip.read(data / "mocap/cmu-walks/cmu_02_01.csv.gz")
    person = Scene().add_person((-1, 3)).perform(clip, heading_deg=90)
    start, end = person.joints([0, clip.duration_s - 1e-6])[:, PELVIS]
    assert (start[0], start[1], end[1]) == pytest.approx((-1, 3, 3), abs=0.01)
    assert (end[0] - start[0]) / clip.duration_s == pytest.approx(1.17, abs=0.05)


def test_a_table_that_is_not_motion_capture_is_refused(tmp_path):
    (tmp_path / "points.csv").write_text("t_s,x\n0,1\n")
    with pytest.raises(InputError, match="no column 'Hips_x'"):
        MotionClip.read(tmp_path / "points.csv")
