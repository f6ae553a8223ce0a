"""What ours is compared with. Each reads the same frames, and only those before its answer."""

import importlib.util
import math
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import signal

from careradar.frames import Complexes, Floats, Gate
from careradar_tools.evaluation.vitals.scoring import Method, Reading
from careradar_tools.evaluation.vitals.trials import Sign, Trial

_WINDOW_S = 30
# The windowed peers are slow, so they answer this often, and each answer stands until the next.
_EVERY_S = 5
_BANDS_HZ = {"breathing": (0.1, 0.67), "heart": (0.8, 2.0)}

WindowRate = Callable[[Floats, float, Sign], float]


def methods(sign: Sign) -> dict[str, Method | None]:
    """None stands for a peer that is not installed."""
    found: dict[str, Method | None] = {"plain FFT": _windowed(_fft_peak)}
    if sign == "breathing":
        found["acconeer-exptool"] = _acconeer if importlib.util.find_spec("acconeer") else None
    found["neurokit2"] = _windowed(_neurokit) if importlib.util.find_spec("neurokit2") else None
    return found


def _chest(trial: Trial) -> tuple[Floats, list[Gate]]:
    """The samples of the gate that was open longest, or of the nearer of two such."""
    by_id: defaultdict[int, list[tuple[float, Gate]]] = defaultdict(list)
    for frame in trial.frames:
        for gate in frame.gates or ():
            by_id[gate.id].append((frame.t_s, gate))
    if not by_id:
        return np.empty(0), []
    longest = max(map(len, by_id.values()))
    lasting = [samples for samples in by_id.values() if len(samples) > 0.8 * longest]
    samples = min(lasting, key=lambda samples: samples[-1][1].range_m or 0)
    return np.array([t_s for t_s, _ in samples]), [gate for _, gate in samples]


def _phase(iq: Complexes) -> Floats:
    """The liveliest channel's unwrapped angle about a fitted circle."""
    points = iq[:, iq.var(axis=0).argmax()]
    points = points - points.mean()
    terms = np.column_stack([2 * points.real, 2 * points.imag, np.ones(len(points))])
    x, y, _ = np.linalg.lstsq(terms, np.abs(points) ** 2)[0]
    return np.unwrap(np.angle(points - complex(x, y)))


def _windowed(rate_of: WindowRate) -> Method:
    def method(trial: Trial, sign: Sign) -> tuple[dict[int, Reading], float]:
        t_s, gates = _chest(trial)
        rate_hz = trial.frames[0].sensor.frame_rate_hz
        readings: dict[int, Reading] = {}
        cpu_s = 0.0
        for end_s in range(math.ceil(trial.scored_from_s), round(trial.duration_s) + 1, _EVERY_S):
            window = gates[slice(*t_s.searchsorted([end_s - _WINDOW_S, end_s]))]
            if len(window) < 5 * rate_hz:
                continue
            started_s = time.process_time()
            if window[0].displacement_mm is None:
                chest = _phase(np.array([gate.iq for gate in window]))
            else:
                chest = np.array([gate.displacement_mm for gate in window]).mean(axis=1)
            rate = rate_of(signal.detrend(chest), rate_hz, sign)
            cpu_s += _EVERY_S * (time.process_time() - started_s)
            if math.isfinite(rate):
                readings.update({end_s + age_s: (rate, None) for age_s in range(_EVERY_S)})
        # Scaled to one answer a second over the whole recording, which is what ours gives.
        return readings, cpu_s * trial.duration_s / max(len(readings), _EVERY_S)

    return method


def _fft_peak(chest: Floats, rate_hz: float, sign: Sign) -> float:
    low_hz, high_hz = _BANDS_HZ[sign]
    band_pass = signal.butter(4, (low_hz, high_hz), "band", fs=rate_hz, output="sos")
    hertz, power = signal.periodogram(
        signal.sosfiltfilt(band_pass, chest), rate_hz, "hann", 1 << 14
    )
    return float(60 * hertz[np.argmax(power * ((hertz >= low_hz) & (hertz <= high_hz)))])


def _neurokit(chest: Floats, rate_hz: float, sign: Sign) -> float:
    """Its respiration pipeline, or for the heart its pulse-wave pipeline, with their defaults."""
    import neurokit2

    working_hz = 50
    chest = signal.resample_poly(chest, 10 * working_hz, round(10 * rate_hz), padtype="line")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if sign == "breathing":
                clean = neurokit2.rsp_clean(chest, sampling_rate=working_hz)
                peaks = neurokit2.rsp_findpeaks(clean, sampling_rate=working_hz)["RSP_Peaks"]
            else:
                clean = neurokit2.ppg_clean(chest, sampling_rate=working_hz)
                peaks = neurokit2.ppg_findpeaks(clean, sampling_rate=working_hz)["PPG_Peaks"]
        except (IndexError, ValueError):
            # That is how it says that it found too few peaks.
            return math.nan
    return 60 * working_hz / float(np.diff(peaks).mean()) if len(peaks) > 1 else math.nan


def _acconeer(trial: Trial, sign: Sign) -> tuple[dict[int, Reading], float]:
    """Its breathing processor with its defaults, with our channels for its range points."""
    from acconeer.exptool.a121.algo.breathing._processor import (
        BreathingProcessor,
        BreathingProcessorConfig,
    )

    t_s, gates = _chest(trial)
    if not gates:
        return {}, 0.0
    sweeps = np.array([gate.iq for gate in gates])[:, None]
    rate_hz = trial.frames[0].sensor.frame_rate_hz
    sensor: Any = SimpleNamespace(frame_rate=rate_hz, num_points=sweeps.shape[-1])
    processor = BreathingProcessor(
        sensor_config=sensor, processor_config=BreathingProcessorConfig()
    )
    readings: dict[int, Reading] = {}
    started_s = time.process_time()
    for now_s, sweep in zip(t_s.tolist(), sweeps, strict=True):
        result: Any = SimpleNamespace(frame=sweep)
        if (rate := processor.process(result).breathing_rate) is not None:
            readings[math.ceil(now_s)] = (rate, None)
    return readings, time.process_time() - started_s
