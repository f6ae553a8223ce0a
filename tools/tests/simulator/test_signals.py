"""What comes out of the real firmware, against the truth that went in."""

import numpy as np
import pytest

from careradar.frames import DOPPLER
from careradar.motion.settings import Mount, Room
from careradar_shared import profiles
from careradar_tools.simulator import (
    Breathing,
    Curtain,
    Detector,
    Fan,
    Faults,
    Pet,
    Scene,
    simulated_frames,
    simulated_packets,
    simulated_points,
    stories,
)
from careradar_tools.simulator.skeleton import PELVIS

QUIET = Detector(false_points_per_frame=0)


def gate_at(frame, range_m):
    return min(frame.gates, key=lambda gate: abs(gate.range_m - range_m))


def clouds(scene, **options):
    return [frame.points for frame in simulated_points(scene, detector=QUIET, **options)]


@pytest.mark.parametrize("name", profiles.NAMES)
def test_the_firmware_recovers_the_chests_movement_and_direction(name):
    scene = Scene(Mount(height_m=1.8, tilt_deg=20), duration_s=30)
    person = scene.add_person((0.8, 2.0), "lying", heading_deg=0)
    range_m = scene.chest_range_m(person, 0)
    frames = [frame for frame in simulated_frames(scene, name) if frame.t_s > 20]
    gates = [gate_at(frame, range_m) for frame in frames]
    assert gates[-1].range_m == pytest.approx(range_m, abs=0.12)

    true_mm = person.chest_mm([frame.t_s + 0.7 / frame.sensor.frame_rate_hz for frame in frames])
    measured_mm = np.mean([gate.displacement_mm for gate in gates], axis=1)
    assert np.std(measured_mm + true_mm) < 0.1 * np.std(true_mm)

    iq = np.array([gate.iq for gate in gates])
    iq -= iq.mean(axis=0)
    chest_m = scene.scatterers(0).position_m[0, 0]
    steering = np.exp(1j * np.pi * (np.array(frames[0].sensor.antennas) @ chest_m[::2]) / range_m)
    assert np.sum(np.abs(iq @ steering.conj()) ** 2) > 0.95 * 8 * np.sum(np.abs(iq) ** 2)


def test_two_people_at_one_range_can_be_told_apart_by_direction():
    scene = stories.side_by_side()
    scene.duration_s = 40
    range_m = scene.chest_range_m(scene.people[0], 0)
    frames = [frame for frame in simulated_frames(scene) if frame.t_s > 15]
    iq = np.array([gate_at(frame, range_m).iq for frame in frames])
    across = np.array(frames[0].sensor.antennas)[:, 0]
    for person, x_m in zip(scene.people, (-0.45, 0.45), strict=True):
        beam = (iq - iq.mean(axis=0)) @ np.exp(-1j * np.pi * across * x_m / range_m)
        true_mm = person.chest_mm([frame.t_s + 0.034 for frame in frames])
        assert np.corrcoef(np.unwrap(np.angle(beam)), -true_mm)[0, 1] > 0.9


def test_points_follow_a_walker_in_place_and_speed():
    scene = Scene(Mount(height_m=1.0))
    person = scene.add_person((0.5, 5)).walk([(0.5, 1.5)], 1.0)
    frames = [frame for frame in simulated_frames(scene) if 1 < frame.t_s < 3]
    centres = np.array([np.median(frame.points, axis=0) for frame in frames])
    pelvis_m = person.joints([frame.t_s for frame in frames])[:, PELVIS]
    assert (centres[:, :2] - pelvis_m[:, :2]).mean(axis=0) == pytest.approx((0, 0), abs=0.15)
    assert centres[:, DOPPLER].mean() == pytest.approx(-1.0, abs=0.15)


@pytest.mark.parametrize("posture", ["lying", "sitting", "standing"])
def test_still_people_give_next_to_no_points(posture):
    scene = Scene(duration_s=10)
    scene.add_person((0, 2.5), posture)
    assert np.mean([len(cloud) for cloud in clouds(scene)]) < 0.1


def test_a_fallen_body_gives_points_until_it_has_settled():
    def points_after_landing(settle_s):
        scene = Scene(duration_s=4)
        scene.add_person((0, 3.5)).fall(duration_s=0.9, settle_s=settle_s)
        counts = [len(cloud) for cloud in clouds(scene)]
        return np.mean(counts[20:40]), sum(counts[60:])

    soon, later = points_after_landing(2)
    assert (soon > 3, later) == (True, 0)
    assert points_after_landing(0) == (0, 0)


def test_walls_make_ghosts_beyond_them():
    def share_beyond(wall_reflection):
        scene = Scene(room=Room(x_m=(-3, 1)), wall_reflection=wall_reflection)
        scene.add_person((0, 4)).walk([(0, 2)])
        points = np.vstack(clouds(scene))
        return np.mean(np.abs(points[:, 0] - 1.8) < 0.3)

    assert share_beyond(0.3) > 0.03 > 2 * share_beyond(0)


def test_a_pet_gives_a_few_low_points():
    scene = Scene(Mount(height_m=1.0), duration_s=4).add(Pet([(0, 4), (0, 2)]))
    points = np.vstack(clouds(scene, profile="aop-20fps"))
    assert 1 < len(points) / 80 < 10
    assert 1.0 + np.median(points[:, 2]) < 0.5


@pytest.mark.parametrize("thing", [Fan((0, 3, 1.5), sweep_period_s=9), Curtain((0, 3))])
def test_a_fan_or_curtain_draws_a_gate_as_a_chest_would(thing):
    *_, frame = simulated_frames(Scene(duration_s=10).add(thing), "isk-10fps")
    assert gate_at(frame, 3).range_m == pytest.approx(3, abs=0.25)


def test_an_empty_room_is_measured_and_has_no_gate():
    *_, frame = simulated_frames(Scene(duration_s=10), "isk-10fps")
    assert (frame.gates, frame.fault) == ((), None)


def test_phase_faults_show_in_the_static_reference():
    def steps_rad(faults):
        frames = simulated_frames(Scene(duration_s=8), "isk-10fps", faults=faults)
        iq = np.array([frame.reference_iq for frame in frames if frame.t_s > 2.95])
        return np.angle((iq[1:] * iq[:-1].conj()).sum(axis=1))

    assert np.abs(steps_rad(Faults())).max() < 0.05
    jumps = np.flatnonzero(steps_rad(Faults(calibration_step_rad=0.3)) > 0.2)
    assert jumps.tolist() == [9, 19, 29, 39]
    assert steps_rad(Faults(phase_noise_rad=0.1)).std() == pytest.approx(0.14, abs=0.05)


def test_the_seed_alone_decides_the_bytes():
    def played(seed):
        scene = Scene(seed=seed, duration_s=1)
        scene.add_person((0, 3), breathing=Breathing()).walk([(0, 2)])
        return b"".join(simulated_packets(scene))

    assert played(1) == played(1) != played(2)
