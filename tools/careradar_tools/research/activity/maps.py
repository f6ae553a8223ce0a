"""Range-Doppler maps on a fixed grid of metres and m/s, so that one model serves any radar."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainccinv

from careradar.errors import InputError
from careradar_tools.research.capture.reader import RawFrame
from careradar_tools.research.capture.schedule import Cube, Schedule
from careradar_tools.research.front_end.spectra import Transform

Cues = NDArray[np.float32]
"""A tick's map around the person, flattened; then their range and the echo's strength."""

TICK_S = 0.1
SPEEDS_MPS = np.linspace(-2.5, 2.5, 21)
OFFSETS_M = np.linspace(-0.9, 0.9, 7)
CUES = len(SPEEDS_MPS) * len(OFFSETS_M) + 2

_LEAST_LOOPS = 16
_LEAST_SPEED_MPS = 2.0
_COARSEST_SPEED_STEP_MPS = 0.8
_LONGEST_FRAME_S = 0.2
_NEAREST_M = 0.4
_NOISE_CHANCE = 1e-5
_SHOWN_DB = 30.0
_FAR_M, _STRONG_DB = 5.0, 50.0


class CueMaker:
    def __init__(self, schedule: Schedule) -> None:
        burst = schedule.motion_burst()
        if burst is None or burst.loops < _LEAST_LOOPS:
            raise InputError(f"--radar-cfg: the classifier needs {_LEAST_LOOPS} loops a frame")
        self._schedule = schedule
        self._burst = burst
        self._transform = transform = Transform(burst)

        fastest_mps, step_mps = -transform.speed_mps.min(), transform.speed_mps[1]
        if fastest_mps < _LEAST_SPEED_MPS or step_mps > _COARSEST_SPEED_STEP_MPS:
            raise InputError(
                f"--radar-cfg measures speeds to {fastest_mps:.2f} m/s in steps of {step_mps:.2f}, "
                f"but the classifier needs {_LEAST_SPEED_MPS:g} m/s in steps of "
                f"{_COARSEST_SPEED_STEP_MPS:g} or finer"
            )
        if schedule.frame_s > _LONGEST_FRAME_S:
            raise InputError(
                f"--radar-cfg has {1 / schedule.frame_s:.2g} frames a second, "
                f"but the classifier needs {1 / _LONGEST_FRAME_S:g}"
            )
        self._to_speeds = _resampler(SPEEDS_MPS, transform.speed_mps)
        antennas = burst.receivers
        self._noise_ceiling = gammainccinv(antennas, _NOISE_CHANCE) / gammainccinv(antennas, 0.5)

    def ticks(self, frames: Iterable[RawFrame]) -> Iterator[tuple[int, Cues]]:
        """Each tick's number and cues. Ticks whose frame was lost are left out."""
        frame_s = self._schedule.frame_s
        for frame in frames:
            first, end = (
                int(np.ceil(number * frame_s / TICK_S - 1e-6))
                for number in (frame.number, frame.number + 1)
            )
            if end > first:
                cues = self.cues(frame.cubes[self._burst.subframe.index])
                for tick in range(first, end):
                    yield tick, cues

    def cues(self, cube: Cube) -> Cues:
        spectra = self._transform.moving(cube[:, 0])
        power = (spectra.real**2 + spectra.imag**2).mean(axis=1)
        noise = max(float(np.median(power)), self._transform.rounding_power)
        range_m = self._transform.range_m
        excess = np.maximum(power / noise - self._noise_ceiling, 0) * (range_m > _NEAREST_M)
        if not excess.any():
            return np.zeros(CUES, np.float32)

        # Squaring leans the centre towards the person and away from their ghosts.
        centre_m = np.average(range_m, weights=excess.sum(axis=0).astype(float) ** 2)
        grid = self._to_speeds @ excess @ _resampler(centre_m + OFFSETS_M, range_m).T
        levels_db = 10 * np.log10(1 + grid.ravel())
        top_db = levels_db.max()
        shown = np.maximum(1 + (levels_db - max(top_db, _SHOWN_DB)) / _SHOWN_DB, 0)
        return np.array([*shown, centre_m / _FAR_M, min(top_db / _STRONG_DB, 1)], np.float32)


def _resampler(wanted: NDArray[np.floating], given: NDArray[np.floating]) -> NDArray[np.floating]:
    """Triangles that pool finer bins and interpolate coarser ones."""
    width = max(wanted[1] - wanted[0], given[1] - given[0])
    return np.maximum(1 - np.abs(np.subtract.outer(wanted, given)) / width, 0)
