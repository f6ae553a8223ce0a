import subprocess
import sys

import numpy as np
import pytest

from careradar.vitals import registry
from careradar.vitals.alternatives import stacked_filter
from careradar.vitals.alternatives.channel_choice import ChosenChannelHeart
from careradar.vitals.settings import VitalsSettings
from careradar_tools.evaluation.estimators.windows import follow, growing_windows, last_rate
from careradar_tools.evaluation.vitals.trials import Trial, table_frames
from careradar_tools.simulator import Breathing, Heart

CHOICES = [
    (sign, name)
    for sign, names in (("breathing", registry.BREATHING), ("heart", registry.HEART))
    for name, place in names.items()
    if ".alternatives." in place
]
FIELDS = {"breathing": "breathing_per_min", "heart": "heart_bpm"}


def chest_mm(breathing, heart, rate_hz=20, duration_s=44):
    t_s = np.arange(duration_s * rate_hz) / rate_hz
    noise_mm = 0.01 * np.random.default_rng(0).normal(size=len(t_s))
    return breathing.displacement_mm(t_s) + heart.displacement_mm(t_s) + noise_mm


def new_estimator(sign, name):
    return registry.load(getattr(registry, sign.upper()), name)()


@pytest.mark.parametrize(("sign", "name"), CHOICES)
@pytest.mark.parametrize(("rate_hz", "as_iq"), [(20, True), (10, False), (100, False)])
def test_each_is_chosen_by_name_and_reads_a_resting_chest(sign, name, rate_hz, as_iq):
    mm = chest_mm(Breathing(13, 3), Heart(71, 0.3), rate_hz)
    channels = np.exp(2.515j * mm) + 0.7 if as_iq else mm
    trial = Trial("", "", table_frames(channels, rate_hz), {}, 0)
    records, _ = trial.play(VitalsSettings(**{f"{sign}_estimator": name}))
    rate = getattr(records[-1], FIELDS[sign])
    assert rate == (pytest.approx(71, abs=3) if sign == "heart" else pytest.approx(13, abs=1))


@pytest.mark.parametrize(("sign", "name"), CHOICES)
@pytest.mark.parametrize("noise_mm", [0, 0.05])
def test_none_is_sure_of_an_empty_room(sign, name, noise_mm):
    windows = growing_windows(noise_mm * np.random.default_rng(1).normal(size=1200), 20)
    estimates = [estimate for _, estimate in follow(new_estimator(sign, name), windows)]
    assert sum(one is not None and one.confidence >= 0.5 for one in estimates) <= 2


@pytest.mark.parametrize("name", ["phase_ekf", "iq_ekf", "particles"])
def test_the_sequential_ones_follow_a_changing_rate(name):
    breathing = Breathing([(0, 10), (20, 10), (60, 22)])
    windows = growing_windows(chest_mm(breathing, Heart(), duration_s=80), 20)
    assert last_rate(new_estimator("breathing", name), windows) == pytest.approx(22, abs=1.5)


def test_the_one_good_channel_is_chosen_among_louder_bad_ones():
    good = chest_mm(Breathing(13, 3), Heart(71, 0.3))
    bad = chest_mm(Breathing(13, 3), Heart(depth_mm=0))[:, None]
    bad = bad + 0.3 * np.random.default_rng(2).normal(size=(len(good), 5))
    windows = growing_windows(np.column_stack([bad, good]), 20)
    assert last_rate(ChosenChannelHeart(), windows) == pytest.approx(71, abs=2)


@pytest.mark.parametrize(
    ("model", "count"), [(stacked_filter.phase_model, 4), (stacked_filter.iq_model, 5)]
)
def test_slopes_match_finite_differences(model, count):
    state, times_s = np.array([0.4, 1.5, 6.0, -0.8, 1.2])[:count], np.linspace(0, 5, 11)
    differences = [
        (model(state + nudge, times_s)[0] - model(state - nudge, times_s)[0]) / 2e-6
        for nudge in 1e-6 * np.eye(count)
    ]
    np.testing.assert_allclose(model(state, times_s)[1], differences, atol=1e-5)


def test_a_unit_with_the_defaults_loads_none_of_them():
    script = (
        "import sys, careradar.service.unit\n"
        "from careradar.vitals import readings, settings\n"
        "readings.Readings(settings.VitalsSettings())\n"
        "assert 'careradar.vitals.heart.fused' in sys.modules\n"
        "assert 'careradar.vitals.alternatives' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
