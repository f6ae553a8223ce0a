"""Cutting a radar's sweeps into blocks short enough for a limb's speed to hold steady."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from careradar.errors import InputError
from careradar_tools.research.capture.reader import RawFrame
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.chirps.stepped import SteppedRadar
from careradar_tools.simulator.curves import Doubles

_FOOT_ACCELERATION_MPS2 = 25.0
_SHORTEST, _LONGEST = 16, 64
_HOP_S = 0.01
_STRETCH_S = 2.0
_STRETCH_SAMPLES = 1 << 22


@dataclass(frozen=True)
class Blocks:
    """A stretch of a recording, with what stood still throughout it taken away."""

    t_s: Doubles
    """Of each block's middle."""
    samples: NDArray[np.complex64]
    """(block, transmitter, receiver, frequency, time)."""
    interval_s: float
    wavelength_m: float
    furthest_m: float

    @property
    def speed_span_mps(self) -> float:
        """Speeds that differ by this much look the same."""
        return self.wavelength_m / (2 * self.interval_s)


def fmcw_blocks(frames: Iterable[RawFrame], schedule: Schedule) -> Iterator[Blocks]:
    burst = schedule.motion_burst()
    if burst is None or burst.loops < _SHORTEST:
        loops = max(each.loops for each in schedule.bursts)
        raise InputError(f"limbs need {_SHORTEST} loops a frame, and --radar-cfg has {loops}")
    ramp = burst.subframe.ramp
    length = min(_block_length(burst.wavelength_m, burst.loop_s), burst.loops)
    starts = np.arange(0, burst.loops - length + 1, max(length, round(_HOP_S / burst.loop_s)))
    middles_s = burst.start_s + (starts + length / 2) * burst.loop_s

    most = min(_STRETCH_S / schedule.frame_s, _STRETCH_SAMPLES / math.prod(burst.shape))
    stream = iter(frames)
    while stretch := list(itertools.islice(stream, max(1, round(most)))):
        cubes = np.array([frame.cubes[burst.subframe.index] for frame in stretch])
        cubes -= cubes.mean(axis=(0, 1))
        samples = sliding_window_view(cubes, length, axis=1)[:, starts]
        frames_s = schedule.frame_s * np.array([frame.number for frame in stretch])
        yield Blocks(
            np.add.outer(frames_s, middles_s).ravel(),
            samples.reshape(-1, *samples.shape[2:]),
            burst.loop_s,
            burst.wavelength_m,
            ramp.range_step_m * ramp.range_bins,
        )


def stepped_blocks(sweeps: NDArray[np.complex64], radar: SteppedRadar) -> Blocks:
    interval_s = 1 / radar.frame_rate_hz
    length = _block_length(radar.wavelength_m, interval_s)
    starts = np.arange(0, len(sweeps) - length + 1, max(1, round(_HOP_S / interval_s)))
    samples = sliding_window_view(sweeps - sweeps.mean(axis=0), length, axis=0)[starts, None, None]
    t_s = (starts + length / 2) * interval_s
    return Blocks(t_s, samples, interval_s, radar.wavelength_m, radar.furthest_m)


def _block_length(wavelength_m: float, interval_s: float) -> int:
    """In this time a foot's Doppler shift changes by about the block's resolution."""
    steady_s = math.sqrt(wavelength_m / (2 * _FOOT_ACCELERATION_MPS2))
    return min(max(round(steady_s / interval_s), _SHORTEST), _LONGEST)
