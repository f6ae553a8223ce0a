"""All that limb tracking keeps of a recording: each block's poles, range and spectrum."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from careradar.errors import InputError
from careradar_tools.research.limbs.blocks import Blocks
from careradar_tools.research.limbs.focus import Focus, focus_on_person, hann_windowed
from careradar_tools.research.limbs.methods import METHODS, Poles
from careradar_tools.simulator.curves import Doubles

WHOLE_ROOM_M = (0.5, 15.0)

_SPECTRUM_BINS = 128
_KEPT_POLES = 64
# A pole that grows or dies by more than e to this power within a block is no steady echo.
_MOST_DAMPING = 4.0


@dataclass(frozen=True)
class Survey:
    """Arrays have one row a block. Speeds are radial, positive receding, and may be aliased."""

    t_s: Doubles
    range_m: Doubles
    speed_mps: Doubles
    """(block, pole), strongest first, and NaN where there is none."""
    snr_db: Doubles
    """Of each pole, over the whole block."""
    spectrum_db: Doubles
    """(block, speed): above the noise, from zero speed up to the span."""
    speed_span_mps: float
    resolution_mps: float
    """The width of a Doppler bin of one block."""


def survey(
    stretches: Iterable[Blocks],
    method: str = "combined",
    limits_m: tuple[float, float] = WHOLE_ROOM_M,
) -> Survey:
    parts, last_range_m = [], None
    for blocks in stretches:
        focus = focus_on_person(blocks, limits_m, last_range_m)
        last_range_m = float(focus.range_m[-1])
        turns, snr_db = _steady(METHODS[method](focus), focus)
        span_mps = blocks.speed_span_mps
        parts.append((blocks.t_s, focus.range_m, turns * span_mps, snr_db, _spectrum_db(focus)))
    if not parts:
        raise InputError("there is no radar frame in it")
    t_s, range_m, speed_mps, snr_db, spectrum_db = map(np.concatenate, zip(*parts, strict=True))
    resolution_mps = span_mps / blocks.samples.shape[-1]
    return Survey(t_s, range_m, speed_mps, snr_db, spectrum_db, span_mps, resolution_mps)


def _steady(poles: Poles, focus: Focus) -> tuple[Doubles, Doubles]:
    """The turns a sample and the SNR of the poles worth keeping."""
    samples = focus.bins.shape[-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        steady = samples * np.abs(np.log(np.abs(poles.factors))) < _MOST_DAMPING
        snr_db = 10 * np.log10(samples * poles.powers / focus.noise_power)
    snr_db = np.where(steady & (snr_db > 0), snr_db, np.nan)
    turns = np.where(np.isnan(snr_db), np.nan, np.angle(poles.factors) / (2 * np.pi))
    order = np.argsort(-snr_db, axis=1)[:, :_KEPT_POLES]
    return np.take_along_axis(turns, order, 1), np.take_along_axis(snr_db, order, 1)


def _spectrum_db(focus: Focus) -> Doubles:
    """The strongest range bin at each speed, which shows a foot better than their sum does."""
    window = np.hanning(focus.bins.shape[-1] + 2)[1:-1].astype(np.float32)
    spectra = fft.fft(hann_windowed(focus.bins) * (window / np.linalg.norm(window)), _SPECTRUM_BINS)
    power = (spectra.real**2 + spectra.imag**2).mean(axis=1).max(axis=1)
    return 10 * np.log10(np.maximum(power / focus.noise_power, 1))
