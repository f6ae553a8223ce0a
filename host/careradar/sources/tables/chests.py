"""Chest tables: one row for each sample of displacement, phase or I/Q."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from careradar.errors import InputError
from careradar.frames import Complexes, Floats, Frame, Sensor
from careradar.sources.arrays import chest_frames
from careradar.sources.limits import CHEST_RATES_HZ
from careradar.sources.reading import ReadOptions
from careradar.sources.tables.clock import Clock, Sample, check_rate, require_stamps
from careradar.sources.tables.rows import Table

Channels = Floats | Complexes

# One turn, and a little for rounded digits.
_WRAPPED_SPAN_RAD = math.tau + 0.02
_LARGEST_VALUE = 1e15


def read_chest(table: Table, options: ReadOptions) -> Iterator[Frame]:
    timed = table.has_values("time")
    if not timed and options.fps is None:
        raise InputError("a chest table needs times in a t_s column, or its rate given with --fps")

    fps = None if timed else options.fps
    samples = _samples(table, fps, options.carrier_ghz)
    clock = Clock(samples, fps, options.warn, table.has_clock_times)
    check_rate(clock.rate_hz, CHEST_RATES_HZ, table.header.columns["time"].title if timed else None)
    return chest_frames(_break_at_restarts(clock), clock.rate_hz, options.carrier_ghz)


class _Unwrapper:
    """Unwraps a phase for as long as it stays within one turn. One that leaves was unwrapped."""

    def __init__(self) -> None:
        self._lowest_rad = math.inf
        self._highest_rad = -math.inf
        self._last_rad = np.empty(0)
        self._added_rad = 0.0

    def __call__(self, phase_rad: Floats) -> Floats:
        known = np.isfinite(phase_rad)
        if not known.any():
            return phase_rad
        given_rad = phase_rad[known]
        self._lowest_rad = min(self._lowest_rad, given_rad.min())
        self._highest_rad = max(self._highest_rad, given_rad.max())

        result = phase_rad + self._added_rad
        if self._highest_rad - self._lowest_rad <= _WRAPPED_SPAN_RAD:
            joined = np.unwrap(np.concatenate([self._last_rad, result[known]]))
            result[known] = joined[len(self._last_rad) :]
            self._last_rad = joined[-1:]
            self._added_rad = joined[-1] - given_rad[-1]
        return result


def _samples(table: Table, fps: float | None, carrier_ghz: float) -> Iterator[Sample[Channels]]:
    roles = table.header.chest_roles
    stamp_roles = ["time"] if fps is None else ["frame"] if table.has_values("frame") else []
    mm_per_rad = Sensor(1, carrier_ghz).wavelength_mm / (2 * math.tau)
    unwrap = _Unwrapper()
    rows_read = 0
    for block in table.blocks(stamp_roles + roles):
        stamps = rows_read + np.arange(len(block.line_numbers), dtype=float)
        rows_read += len(stamps)
        for role in stamp_roles:
            stamps = block.values[role]
            require_stamps(block.line_numbers, stamps, table.header.columns[role].title)

        channels: np.ndarray = np.column_stack([block.values[role] for role in roles])
        channels[~(np.abs(channels) < _LARGEST_VALUE)] = np.nan
        if roles == ["phase"]:
            channels = mm_per_rad * unwrap(channels[:, 0])[:, None]
        elif roles != ["displacement"]:
            channels = channels[:, 0::2] + 1j * channels[:, 1::2]

        times_s = stamps / (fps or 1)
        yield from map(Sample, block.line_numbers.tolist(), times_s.tolist(), channels)


def _break_at_restarts(samples: Iterable[Sample[Channels]]) -> Iterator[tuple[float, Channels]]:
    """Nobody knows how long the logger was away, so the step across is not chest movement."""
    for sample in samples:
        yield sample.t_s, sample.value * np.nan if sample.follows_restart else sample.value
