from datetime import date, timedelta

import pytest

from careradar.motion.gait_trend import gait_trend
from careradar_tools.simulator import simulated_points

TODAY = date(2026, 3, 1)


@pytest.mark.parametrize("speed_mps", [0.2, 0.5, 0.9, 1.3])
def test_straight_walk_is_measured(scene, watch, speed_mps):
    scene.add_person((0, 5.3)).walk([(0.3, 1.3)], speed_mps).wait(6)
    truth = scene.events()[0].details
    (walk,) = watch(scene).of("walk")

    assert walk.speed_mps == pytest.approx(speed_mps, abs=0.04)
    assert walk.distance_m == pytest.approx(truth["distance_m"], abs=0.4)
    assert walk.cadence_spm == pytest.approx(truth["cadence_spm"], rel=0.04)
    assert walk.steps == pytest.approx(truth["steps"], abs=2)
    assert walk.step_length_m == pytest.approx(truth["step_length_m"], abs=0.04)
    assert walk.stride_length_m == 2 * walk.step_length_m
    assert walk.t_s < scene.duration_s


def test_curved_walk_is_measured_along_its_path(scene, watch):
    scene.add_person((-1.2, 1.6)).walk([(-1.2, 3.4), (0, 4.8), (1.5, 5)], 0.7).wait(3)
    (walk,) = watch(scene).of("walk")

    assert walk.speed_mps == pytest.approx(0.7, abs=0.04)
    assert walk.distance_m == pytest.approx(scene.events()[0].details["distance_m"], abs=0.5)


def test_turning_back_starts_a_new_walk(scene, watch):
    scene.add_person((0, 5)).walk([(0, 1.5)]).walk([(0, 5)]).walk([(0, 1.5)])
    assert [walk.speed_mps for walk in watch(scene).of("walk")] == pytest.approx(
        [0.9] * 3, abs=0.05
    )


def test_steps_are_withheld_across_the_beam(scene, watch):
    scene.add_person((-1.6, 4), heading_deg=90).walk([(1.6, 4)], 0.8)
    (walk,) = watch(scene).of("walk")

    assert walk.speed_mps == pytest.approx(0.8, abs=0.06)
    assert (walk.steps, walk.cadence_spm, walk.step_length_m) == (None, None, None)


@pytest.mark.parametrize(
    ("rate_hz", "has_steps", "has_variability"),
    [(4, False, False), (10, True, False), (30, True, True)],
)
def test_frame_rate_decides_which_figures_are_given(
    scene, watch, rate_hz, has_steps, has_variability
):
    scene.add_person((0, 5.8)).walk([(0, 1.2)], 0.8)
    (walk,) = watch(scene, simulated_points(scene, "aop-10fps", frame_rate_hz=rate_hz)).of("walk")

    assert walk.speed_mps == pytest.approx(0.8, abs=0.05)
    assert (walk.cadence_spm is not None) == has_steps
    assert (walk.step_time_sd_s is not None) == has_variability


def test_shuffling_on_the_spot_is_no_walk(scene, watch):
    scene.add_person((0, 2.5)).fidget(5).walk([(0.5, 3)]).bend().walk([(0, 2.5)]).squat()
    assert not watch(scene).of("walk")


def walks_by_week(*speeds_mps, a_day=2):
    days = 7 * len(speeds_mps)
    return [
        (TODAY - timedelta(days=days - 1 - day), speeds_mps[day // 7])
        for day in range(days)
        for _ in range(a_day)
        if speeds_mps[day // 7]
    ]


@pytest.mark.parametrize(
    ("weekly_mps", "declined"),
    [
        ((0.9, 0.9, 0.9, 0.8, 0.8), True),
        ((0.9, 0.9, 0.9, 0.9, 0.7), False),
        ((0.9, 0.9, 0.9, 0.82, 0.82), False),
        ((0.9, 0.9, 0.7, 0.7, 0.9), False),
        (tuple(0.9 - 0.01 * week for week in range(16)), True),
        ((0.9, 0.7, 0.7), None),
        ((0.9, 0.9, 0.9, 0.7, None), None),
    ],
    ids=["sustained", "one week", "small", "recovered", "gradual", "too new", "away"],
)
def test_trend_needs_a_sustained_drop(weekly_mps, declined):
    assert gait_trend(walks_by_week(*weekly_mps), TODAY).declined is declined


def test_trend_gives_weekly_medians_that_odd_walks_do_not_move():
    trend = gait_trend([*walks_by_week(1.0, 0.9, 0.8, 0.7), (TODAY, 2.5)], TODAY)

    assert [week.speed_mps for week in trend.weeks] == [1.0, 0.9, 0.8, 0.7]
    assert trend.weeks[-1].start == TODAY - timedelta(days=6)
    assert (trend.baseline_mps, trend.drop_mps) == pytest.approx((0.95, 0.2))


def test_trend_of_no_walks_is_unknown():
    trend = gait_trend([], TODAY)
    assert (trend.weeks, trend.baseline_mps, trend.declined) == ((), None, None)
