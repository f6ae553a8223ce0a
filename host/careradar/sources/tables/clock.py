"""Seconds from the start and a frame rate, from stamps that jitter, bunch up or restart."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from careradar.errors import InputError
from careradar.sources.limits import MAX_GAP_S, MAX_TABLE_S, POINT_RATES_HZ
from careradar.sources.tables.cells import DAY_S

Value = TypeVar("Value")

_HEAD_SAMPLES = 1000
# Steps below this share of a usual one are samples that were stamped together.
_BUNCHED_STEP = 0.2
_BURSTY_SHARE = 0.2
_MAX_BURST_SAMPLES = 20_000
_UNSORTED_SHARE = 0.3
_JITTER_PERIODS = 1.5
# Times near 1970 + 55 years hold only this many decimals; the rest is rounding.
_TIME_DECIMALS = 6


@dataclass(slots=True)
class Sample(Generic[Value]):
    line_number: int
    t_s: float
    value: Value
    count: float = math.nan
    """The frame counter, if there is one."""
    follows_restart: bool = False


class Clock(Generic[Value]):
    """Looks at the first samples to find the rate, then yields all of them with steady times."""

    def __init__(
        self,
        samples: Iterator[Sample[Value]],
        rate_hz: float | None,
        warn: Callable[[str], None],
        wraps_at_midnight: bool = False,
    ) -> None:
        head = list(itertools.islice(samples, _HEAD_SAMPLES))
        self._samples = itertools.chain(head, samples)
        self._warn = warn
        self._wraps_at_midnight = wraps_at_midnight

        steps_s = np.diff([sample.t_s for sample in head]).round(_TIME_DECIMALS)
        _check_order(head, steps_s)
        self.burst_s = 0.0
        self.rate_hz = rate_hz or self._find_rate(head, steps_s)

    def __iter__(self) -> Iterator[Sample[Value]]:
        samples = self._from_start(self._samples)
        return self._spread_bursts(samples) if self.burst_s else samples

    def _find_rate(self, head: list[Sample[Value]], steps_s: np.ndarray) -> float:
        if not (steps_s > 0).any():
            raise InputError(
                "the table has only one instant, so it has no rate; "
                "check the time column, or give --fps"
            )
        counted = np.diff([sample.count for sample in head])
        steps_s = (steps_s / np.where(counted >= 1, counted, 1))[steps_s >= 0]
        long_step_s = np.quantile(steps_s[steps_s > 0], 0.75, method="lower")
        bunched = steps_s < _BUNCHED_STEP * long_step_s

        if bunched.mean() >= _BURSTY_SHARE:
            self.burst_s = float(long_step_s)
            usual_s = _steps_of_usual_bursts(steps_s, bunched, self.burst_s)
        else:
            middle_s = np.quantile(steps_s[~bunched], 0.5, method="lower")
            usual_s = steps_s[(steps_s > 0.45 * middle_s) & (steps_s < 1.55 * middle_s)]
        # More digits would only be the rounding of the stamps.
        return float(f"{1 / (usual_s.mean() or long_step_s):.4g}")

    def _from_start(self, samples: Iterable[Sample[Value]]) -> Iterator[Sample[Value]]:
        period_s = 1 / self.rate_hz
        origin_s = None
        previous_s = 0.0
        restarts = 0
        for sample in samples:
            origin_s = sample.t_s if origin_s is None else origin_s
            step_s = sample.t_s - origin_s - previous_s
            if self._wraps_at_midnight and -DAY_S <= step_s < -DAY_S / 2:
                origin_s -= DAY_S
            elif step_s < -_JITTER_PERIODS * period_s:
                origin_s += step_s - period_s
                sample.follows_restart = True
                restarts += 1
                if restarts == 1:
                    self._warn(
                        f"line {sample.line_number}: time goes back by {-step_s:.6g} s; this and "
                        "any later step back is taken as a restart of the logger's clock"
                    )
            sample.t_s = max(previous_s, round(sample.t_s - origin_s, _TIME_DECIMALS))
            _check_length(sample, previous_s)
            previous_s = sample.t_s
            yield sample

    def _spread_bursts(self, samples: Iterable[Sample[Value]]) -> Iterator[Sample[Value]]:
        """A radar measures evenly, however its frames reach the logger."""
        burst: list[Sample[Value]] = []
        for sample in samples:
            if burst and sample.t_s - burst[-1].t_s >= _BUNCHED_STEP * self.burst_s:
                yield from self._spread(burst, sample.t_s - burst[0].t_s)
                burst = []
            burst.append(sample)
            if len(burst) > _MAX_BURST_SAMPLES:
                raise InputError(f"line {burst[0].line_number}: time stands still from here on")
        yield from self._spread(burst, math.inf)

    def _spread(self, burst: list[Sample[Value]], room_s: float) -> list[Sample[Value]]:
        step_s = room_s / len(burst)
        if room_s > 1.5 * self.burst_s:
            step_s = min(step_s, 1 / self.rate_hz)
        for index, sample in enumerate(burst):
            sample.t_s = burst[0].t_s + index * step_s if index else sample.t_s
        return burst


def _steps_of_usual_bursts(steps_s: np.ndarray, bunched: np.ndarray, burst_s: float) -> np.ndarray:
    """Leaves out the first and last bursts, which may be partial, and gaps and backlogs."""
    bursts = np.split(steps_s, np.flatnonzero(~bunched) + 1)[1:-1] or [steps_s]
    usual_size = np.median([len(burst) for burst in bursts])
    usual = [
        burst for burst in bursts if len(burst) <= 4 * usual_size and burst[-1] <= 2.5 * burst_s
    ]
    return np.concatenate(usual or bursts)


def _check_order(head: list[Sample[Value]], steps_s: np.ndarray) -> None:
    backward = np.flatnonzero(steps_s < 0)
    if len(backward) > max(1, _UNSORTED_SHARE * np.count_nonzero(steps_s)):
        line_number = head[backward[0] + 1].line_number
        raise InputError(f"line {line_number}: the rows are not in time order; sort them by time")


def _check_length(sample: Sample[Value], previous_s: float) -> None:
    if sample.t_s - previous_s > MAX_GAP_S:
        raise InputError(
            f"line {sample.line_number}: time jumps by {sample.t_s - previous_s:.6g} s, over the "
            f"limit of {MAX_GAP_S // 3600} hours; correct the line or split the file there"
        )
    if sample.t_s > MAX_TABLE_S:
        raise InputError(
            f"line {sample.line_number}: the table passes the limit of {MAX_TABLE_S // DAY_S} days"
        )


def check_rate(rate_hz: float, limits_hz: tuple[float, float], time_title: str | None) -> None:
    """Refuse a rate outside the limits, allowing for a clock that runs a little off."""
    lowest, highest = limits_hz
    if 0.95 * lowest <= rate_hz <= 1.05 * highest:
        return
    message = f"the rate is {rate_hz:.4g} Hz, outside the limits of {lowest:g} to {highest:g} Hz"
    if time_title and 0.95 * lowest <= 1e3 * rate_hz <= 200:
        message += f"; if '{time_title}' is in milliseconds, name it t_ms"
    if time_title and rate_hz < lowest == POINT_RATES_HZ[0]:
        message += "; if most frames were empty, give the radar's rate with --fps"
    raise InputError(message)


def require_stamps(line_numbers: np.ndarray, stamps: np.ndarray, title: str) -> None:
    missing = np.flatnonzero(~np.isfinite(stamps))
    if len(missing):
        raise InputError(f"line {line_numbers[missing[0]]}: {title} has no value")
