"""The board's two ways to a breathing rate: counting under CPython, and the FFT on real ulab."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from careradar_device import breathing_rate

ULAB = Path(__file__).parents[2] / "node_modules/@micropython/micropython-webassembly-pyscript"
RATE_HZ = 4
T_S = np.arange(128) / RATE_HZ
RATES = [6.5, 9, 12.3, 15, 20.7, 28, 39]


def breaths(per_min):
    random = np.random.default_rng(round(10 * per_min))
    turns = 2 * np.pi * per_min / 60 * T_S + random.uniform(0, 6)
    return 400 * np.sin(turns) + 80 * np.sin(2 * turns) + random.normal(0, 20, len(T_S))


def band_noise(seed):
    band = signal.butter(2, (0.1, 0.67), "band", fs=RATE_HZ, output="sos")
    return signal.sosfilt(band, np.random.default_rng(seed).normal(0, 500, 256))[128:]


def counting(windows):
    return [breathing_rate.by_counting(window, RATE_HZ) for window in windows]


def on_ulab(windows):
    if not (ULAB.is_dir() and shutil.which("node")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("make test installs ulab from npm")
    program = Path(breathing_rate.__file__).read_text() + (
        f"\nimport json\nprint(json.dumps([METHOD, [estimate(w, {RATE_HZ}) for w in {windows}]]))"
    )
    command = ["node", Path(__file__).with_name("run_on_ulab.mjs"), ULAB]
    method, rates = json.loads(subprocess.check_output(command, input=program, text=True))
    assert method == "ulab"
    return rates


@pytest.fixture(params=[counting, on_ulab])
def estimate(request):
    return lambda windows: request.param([np.rint(w).astype(int).tolist() for w in windows])


def test_regular_breathing_is_measured(estimate):
    assert estimate([breaths(per_min) for per_min in RATES]) == pytest.approx(RATES, abs=0.3)


def test_what_is_not_breathing_has_no_rate(estimate):
    flat, pulse, drift = np.zeros(128), 400 * np.sin(2 * np.pi * 1.1 * T_S), 30 * T_S
    assert estimate([flat, pulse, drift]) == [None] * 3


def test_noise_in_the_breathing_band_seldom_has_a_rate(estimate):
    rates = estimate([band_noise(seed) for seed in range(100)])
    assert sum(rate is not None for rate in rates) <= 10


def test_without_ulab_the_board_counts():
    assert breathing_rate.estimate is breathing_rate.by_counting
