"""Rates from chest tables of every shape."""

import numpy as np
import pytest
from pydantic import ValidationError

from careradar.vitals import registry
from careradar.vitals.settings import VitalsSettings
from careradar_tools.simulator import Heart


@pytest.mark.parametrize(
    ("breathing", "heart", "depth_mm"),
    [(6, 35, 8), (9, 180, 12), (15, 72, 0.8), (26, 44, 3), (40, 140, 2)],
)
def test_the_whole_range_is_read_in_time(chest, run_table, breathing, heart, depth_mm):
    outcome = run_table(*chest(50, breathing, heart, depth_mm=depth_mm))
    assert outcome.rates("breathing_per_min", 0, 20)
    outcome.assert_reads(30, 49, breathing, heart)


@pytest.mark.parametrize("harmonic", [3, 4, 5])
def test_a_pulse_on_a_breathing_harmonic_is_spared(chest, run_table, harmonic):
    run_table(*chest(50, 16, 16 * harmonic)).assert_reads(30, 49, heart=16 * harmonic)


@pytest.mark.parametrize("breathing", [12, 20, 30])
def test_breathing_harmonics_are_no_pulse(chest, run_table, breathing):
    outcome = run_table(*chest(60, breathing, heart=None, depth_mm=8))
    outcome.assert_reads(20, 59, breathing)
    assert not outcome.rates("heart_bpm")


def test_plain_sine_waves(run_table):
    t_s = np.arange(1000) / 20
    mm = 2 * np.sin(2 * np.pi * 0.25 * t_s) + 0.15 * np.sin(2 * np.pi * 1.2 * t_s)
    outcome = run_table(t_s, mm)
    outcome.assert_reads(25, 49, 15, 72)
    assert np.mean(outcome.rates("heart_bpm", 25)) == pytest.approx(72, abs=0.5)


@pytest.mark.parametrize("rate_hz", [10, 17.3, 128, 1000])
def test_any_sampling_rate(chest, run_table, rate_hz):
    run_table(*chest(36, rate_hz=rate_hz)).assert_reads(24, 35, 14, 66)


@pytest.mark.parametrize(
    ("carrier_ghz", "depth_mm", "channels", "scale"),
    [(2.4, 4, 1, 1e-6), (24, 1, 3, 1), (60, 12, 8, 1e6), (77, 6, 32, 1)],
)
def test_short_arcs_and_whole_turns(
    chest, as_iq, run_table, carrier_ghz, depth_mm, channels, scale
):
    t_s, mm = chest(40, depth_mm=depth_mm)
    iq = as_iq(mm, channels, offset=20, carrier_ghz=carrier_ghz, noise=carrier_ghz / 3000)
    run_table(t_s, scale * iq, carrier_ghz).assert_reads(25, 39, 14, 66)


def test_deep_breaths_that_outrun_the_sampling(chest, as_iq, run_table):
    t_s, mm = chest(45, 22, rate_hz=10, depth_mm=11)
    assert np.abs(np.diff(mm)).max() > 1.25
    run_table(t_s, as_iq(mm)).assert_reads(25, 44, 22)


def test_uneven_times(chest, run_table):
    t_s, mm = chest(45, rate_hz=200)
    kept = np.cumsum(np.random.default_rng(1).integers(5, 14, 2000))
    kept = kept[kept < len(t_s)]
    run_table(t_s[kept], mm[kept]).assert_reads(28, 43, 14, 66)


def test_scattered_nans_spikes_and_a_dead_channel(chest, as_iq, run_table):
    t_s, mm = chest(45)
    random = np.random.default_rng(2)
    iq = as_iq(mm, 4)
    iq[:, 0] = np.nan
    iq[random.random(iq.shape) < 0.03] = np.nan
    iq[random.random(len(iq)) < 0.03] = np.nan
    iq[150::170] *= 30
    run_table(t_s, iq).assert_reads(28, 44, 14, 66)


@pytest.mark.parametrize("as_nan", [True, False])
def test_a_gap_has_no_rates_and_is_no_pause(chest, run_table, as_nan):
    t_s, mm = chest(115)
    gap = (t_s > 35) & (t_s < 80)
    outcome = (
        run_table(t_s, np.where(gap, np.nan, mm)) if as_nan else run_table(t_s[~gap], mm[~gap])
    )
    assert outcome.states(37.5, 80) == {"no_signal"}
    assert outcome.gave_no_rates(37.5, 80)
    assert not outcome.of("breathing_event")
    assert outcome.alarm_kinds() == {"technical"}
    outcome.assert_reads(102, 114, 14, 66)


def test_every_second_has_a_record_and_a_reason(chest, run_table):
    vitals = run_table(*chest(30)).of("vitals")
    assert [round(record["t_s"]) for record in vitals] == list(range(1, 31))
    assert vitals[0]["state"] == "warming_up"
    for record in vitals:
        has_rate = record["breathing_per_min"] is not None or record["heart_bpm"] is not None
        assert has_rate == (record["state"] == "measuring")
        assert (record["heart_confidence"] is None) == (record["heart_bpm"] is None)


def test_later_samples_change_no_earlier_record(chest, run_table):
    t_s, mm = chest(45)
    whole, start = run_table(t_s, mm), run_table(t_s[:600], mm[:600])
    assert start.of("vitals", 0, 29) == whole.of("vitals", 0, 29)


def test_a_changing_rate_is_followed(chest, run_table):
    t_s, mm = chest(100, [(0, 12), (45, 12), (50, 22)], [(0, 60), (45, 60), (55, 110)])
    outcome = run_table(t_s, mm)
    outcome.assert_reads(25, 45, 12, 60)
    outcome.assert_reads(82, 99, 22, 110)


def test_beat_intervals_are_those_of_the_heart(chest, run_table):
    t_s, mm = chest(45, heart=None, rate_hz=50)
    heart = Heart(62, 0.3, variability=0.06)
    records = run_table(t_s, mm + heart.displacement_mm(t_s)).of("vitals")
    true_s = np.diff(heart.beat_times(0, 45))
    runs_s = [record["beat_intervals_s"] for record in records if record["beat_intervals_s"]]
    assert 25 < sum(map(len, runs_s)) <= len(true_s)
    for run_s in runs_s:
        windows = np.lib.stride_tricks.sliding_window_view(true_s, len(run_s))
        assert np.abs(windows - run_s).mean(axis=1).min() < 0.012 < true_s.std() / 4


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["white", "drift", "iq", "hum"])
def test_noise_and_machines_give_no_rates(as_iq, run_table, kind, seed):
    t_s = np.arange(1200) / 20
    white = 0.05 * np.random.default_rng(seed).normal(size=len(t_s))
    channels = {
        "white": white,
        "drift": np.cumsum(white),
        "iq": as_iq(0 * t_s, 4, seed=seed),
        "hum": white / 5 + 0.3 * np.sin(2 * np.pi * (1.1 + 0.6 * seed) * t_s),
    }
    outcome = run_table(t_s, channels[kind])
    assert outcome.gave_no_rates()
    assert outcome.states(30) == {"no_person"}
    assert not outcome.of("alarm")


def test_a_step_once_a_second_is_no_heart(chest, run_table):
    t_s, mm = chest(50, heart=None)
    assert not run_table(t_s, mm + 0.15 * (t_s % 1)).rates("heart_bpm")
    t_s, mm = chest(50, heart=81)
    run_table(t_s, mm + 0.4 * (t_s % 1)).assert_reads(30, 49, heart=81)


def test_a_heart_at_sixty_is_no_step(chest, run_table):
    run_table(*chest(50, heart=60)).assert_reads(30, 49, heart=60)


@pytest.mark.parametrize("name", ["templates", "state_space"])
def test_other_heart_estimators_can_be_chosen(chest, run_table, name):
    t_s, mm = chest(50, heart=None)
    mm += 0.15 * np.sin(2 * np.pi * 77 / 60 * t_s)
    run_table(t_s, mm, heart_estimator=name).assert_reads(30, 49, 14, 77)


def test_an_unknown_estimator_is_refused_with_the_choices():
    with pytest.raises(ValidationError, match=", ".join(registry.HEART)):
        VitalsSettings(heart_estimator="guess")
