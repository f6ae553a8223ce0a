"""The fixed-point path against float64 and against known movement."""

from array import array

import numpy as np
import pytest
from scipy import signal

from careradar_device.kernels import biquad
from careradar_device.kernels.phase import ARCTANGENTS, arctangent
from careradar_shared.viper import BIAS, words

TURN = 65536
UM_PER_STEP = 4900 / 2 / TURN


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def gate_series(frames, field, from_s):
    rows = [getattr(frame.gates[0], field) for frame in frames if frame.t_s >= from_s - 1e-6]
    return np.array(rows)


def error_um(frames, true_mm, from_s):
    measured_mm = gate_series(frames, "displacement_mm", from_s)
    error_mm = measured_mm - true_mm[-len(measured_mm) :, None]
    return 1000 * rms(error_mm - error_mm.mean(axis=0))


@pytest.mark.parametrize("radius", [3, 40, 1000, 32767])
def test_arctangent_is_within_a_fraction_of_a_micrometre_of_float64(radius):
    iq = np.round(radius * np.exp(1j * np.linspace(0, 2 * np.pi, 2000)))
    values = array("i", (iq.view(float).astype(int) + BIAS).tolist())
    angles = words(len(iq))

    arctangent(values, words(2 * len(iq), BIAS), len(iq), ARCTANGENTS, angles)

    error = (np.array(angles) - np.angle(iq) * TURN / (2 * np.pi) + TURN / 2) % TURN - TURN / 2
    assert np.abs(error).max() * UM_PER_STEP < 0.5


@pytest.mark.parametrize("rate_hz", [10, 20])
@pytest.mark.parametrize(
    ("design", "edges_per_min", "high_pass_order"),
    [(biquad.breathing_band, (6, 40), 2), (biquad.heart_band, (35, 180), 4)],
)
def test_bands_are_within_2_um_of_float64(design, edges_per_min, high_pass_order, rate_hz):
    t_s = np.arange(120 * rate_hz) / rate_hz
    movement_um = 2000 * np.sin(2 * np.pi * t_s / 4) + 150 * np.sin(2 * np.pi * 1.2 * t_s)
    phase = np.round(movement_um / UM_PER_STEP).astype(int)
    coefficients = design(rate_hz)
    sections = len(coefficients) // biquad.COEFFICIENTS_PER_SECTION
    state, out = words(sections * biquad.STATE_PER_SECTION, BIAS), words(1)

    filtered = []
    for step in np.diff(phase, prepend=0).tolist():
        biquad.run_cascade(words(1, step + BIAS), 1, coefficients, sections, state, out)
        filtered.append(out[0] - BIAS)

    low_hz, high_hz = np.array(edges_per_min) / 60
    high_pass = signal.butter(high_pass_order, low_hz, "high", fs=rate_hz, output="sos")
    low_pass = signal.butter(2, high_hz, fs=rate_hz, output="sos")
    expected = signal.sosfilt(np.vstack([high_pass, low_pass]), phase)
    assert rms(expected) * UM_PER_STEP > 100
    assert rms(filtered - expected) * UM_PER_STEP < 2


@pytest.mark.parametrize(
    ("depth_mm", "per_min", "amplitude", "static"),
    [
        (4, 15, 1000, 0),
        (4, 15, 1000, 20_000),
        (12, 20, 1000, 3000),
        (12, 40, 1000, 3000),
        (0.8, 12, 3000, 9000),
        (5, 15, 32_000, 0),
    ],
    ids=["plain", "strong reflector", "deep", "deep and fast", "short arc", "full scale"],
)
def test_displacement_is_within_2_um_of_the_truth(maps, depth_mm, per_min, amplitude, static):
    room = maps(40, noise=0.5)
    true_mm = room.breathing_mm(per_min, depth_mm)
    room.add(15, amplitude, true_mm)
    room.add(15, static)

    frames = room.frames()

    assert frames[-1].gates[0].unfitted == 0
    assert error_um(frames, true_mm, from_s=20) < 2


def test_the_offset_is_kept_while_breathing_is_too_shallow_to_show_a_circle(maps):
    room = maps(70)
    true_mm = room.breathing_mm(15, 4) * np.where(room.t_s < 24, 1, 0.03)
    room.add(15, 1000, true_mm)
    room.add(15, 5000)

    assert error_um(room.frames(), true_mm, from_s=50) < 2


def test_a_step_too_large_to_unwrap_is_flagged(maps):
    room = maps(30)
    jerk_mm = np.where(room.t_s >= 25, room.wavelength_mm / 4, 0)
    room.add(15, 1000, room.breathing_mm(15, 4) + jerk_mm)

    flagged_s = [frame.t_s for frame in room.frames()[300:] if frame.gates[0].slipped]

    assert flagged_s[0] == pytest.approx(25)
    assert flagged_s[-1] < 25.3
