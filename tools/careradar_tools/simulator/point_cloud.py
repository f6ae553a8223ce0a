"""Detected points. The model is empirical: its constants make walkers resemble real recordings.

A real detector compares each cell with its neighbours, which hold the same body, so the number
of points depends far less on size and range than the radar equation says.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from careradar_shared.chirp import ChirpProfile, Subframe
from careradar_shared.chirp_limits import directed_setting
from careradar_tools.simulator.curves import Doubles
from careradar_tools.simulator.echoes import antenna_gain, chirp_mean
from careradar_tools.simulator.scatterers import Scatterers, lengths

Cloud = NDArray[np.float32]
"""One row a point: x, y, z, speed, and SNR in dB."""

MAX_POINTS = 500

_SNR_DB_OF_1_M2_AT_1_M = 37.0
_DB_PER_DECADE_OF_SIZE = 5.0
_DB_PER_DECADE_OF_RANGE = 12.0
_DEEPEST_GLINT_DB = 10.0
_FRAME_FADING_DB = 2.0
_GLINTS_PER_SCATTERER = 3
_POINTS_PER_CELL = 2
_FALSE_POINTS_PER_FRAME = 0.03

_RANGE_SPREAD_M = 0.05
_SPEED_SPREAD = 0.12
_GLINT_SPREAD_M = 0.04
# Errors in the sines of azimuth and elevation for a point at the threshold.
_ANGLE_ERRORS = {"isk": np.array([0.03, 0.09]), "aop": np.array([0.04, 0.05])}
_SHARED_ANGLE_ERROR = 0.5
_WILD_SHARE = 0.12
_WILD_ERROR = 0.3
_ANGLE_BINS = 64


class PointMaker:
    def __init__(
        self, profile: ChirpProfile, subframe: Subframe, model: str, noise_db: float
    ) -> None:
        self._subframe = subframe
        self._model = model
        self._noise_db = noise_db
        self.removes_clutter = bool(
            (profile.setting("clutterRemoval", subframe.index, 1) or [0])[0]
        )

        cfar = directed_setting(profile, "cfarCfg", subframe, 0)
        self._threshold_db = cfar[5] if cfar else 15.0
        limits = directed_setting(profile, "cfarFovCfg", subframe, 0)
        furthest_m = subframe.ramp.range_step_m * (subframe.ramp.range_bins - 1)
        self._limits_m = (limits[0], min(limits[1], furthest_m)) if limits else (0.0, furthest_m)

    def counts(self, scatterers: Scatterers, speed_mps: Doubles) -> NDArray[np.intp]:
        """How many scatterers stand out at each time, for subframes that send no points."""
        return (self._snr_db(scatterers, speed_mps) > self._threshold_db).sum(axis=1)

    def clouds(
        self, scatterers: Scatterers, speed_mps: Doubles, random: np.random.Generator
    ) -> list[Cloud]:
        frames = len(speed_mps)
        snr_db = self._snr_db(scatterers, speed_mps)
        snr_db += _FRAME_FADING_DB * random.standard_normal((frames, 1))
        frame, source = np.repeat(
            np.nonzero(snr_db > self._threshold_db - _DEEPEST_GLINT_DB), _GLINTS_PER_SCATTERER, 1
        )
        glint_db = snr_db[frame, source] + 10 * np.log10(random.exponential(size=len(frame)))
        seen = glint_db > self._threshold_db
        frame, source = frame[seen], source[seen]
        echoes = np.column_stack(
            [scatterers.position_m[frame, source], speed_mps[frame, source], glint_db[seen]]
        )

        false_frame, false_echoes = self._false_echoes(frames, random)
        frame, echoes = np.concatenate([frame, false_frame]), np.vstack([echoes, false_echoes])
        frame, points = self._measure(frame, echoes, frames, random)
        ends = np.searchsorted(frame, np.arange(frames + 1)).tolist()
        return [points[start:end][:MAX_POINTS] for start, end in itertools.pairwise(ends)]

    def _snr_db(self, scatterers: Scatterers, speed_mps: Doubles) -> Doubles:
        range_m = np.maximum(lengths(scatterers.position_m), 1e-3)
        power = antenna_gain(scatterers.position_m / range_m[..., None], self._model)
        power *= (range_m >= self._limits_m[0]) & (range_m <= self._limits_m[1])
        if self.removes_clutter:
            power *= 1 - chirp_mean(speed_mps, self._subframe) ** 2
        with np.errstate(divide="ignore"):
            return (
                _SNR_DB_OF_1_M2_AT_1_M
                - self._noise_db
                + 10 * np.log10(power)
                + _DB_PER_DECADE_OF_SIZE * np.log10(scatterers.rcs_m2)
                - _DB_PER_DECADE_OF_RANGE * np.log10(np.maximum(range_m, 1))
            )

    def _false_echoes(
        self, frames: int, random: np.random.Generator
    ) -> tuple[NDArray[np.intp], Doubles]:
        count = random.poisson(_FALSE_POINTS_PER_FRAME * frames)
        directions = random.uniform([-1, 0.3, -0.6], [1, 1, 0.6], (count, 3))
        range_m = random.uniform(*self._limits_m, count)
        positions = directions * (range_m / lengths(directions))[:, None]
        speed_mps = self._subframe.max_speed_mps * random.uniform(-1, 1, count)
        snr_db = self._threshold_db + random.exponential(size=count)
        return random.integers(frames, size=count), np.column_stack([positions, speed_mps, snr_db])

    def _measure(
        self, frame: NDArray[np.intp], echoes: Doubles, frames: int, random: np.random.Generator
    ) -> tuple[NDArray[np.intp], Cloud]:
        """Put echoes on the radar's grids, in order of frame, keeping each cell's strongest."""
        subframe, count = self._subframe, len(echoes)
        positions, speed_mps, snr_db = echoes[:, :3], echoes[:, 3], echoes[:, 4]
        true_m = np.maximum(lengths(positions), 1e-3)
        range_bin = np.rint(random.normal(true_m, _RANGE_SPREAD_M) / subframe.ramp.range_step_m)
        range_bin = np.clip(range_bin, 1, subframe.ramp.range_bins - 1)
        speed_bin = self._speed_bins(speed_mps * random.normal(1, _SPEED_SPREAD, count))

        errors = _ANGLE_ERRORS[self._model]
        spread = errors * 10 ** ((self._threshold_db - snr_db[:, None]) / 40)
        spread = np.hypot(spread, _GLINT_SPREAD_M / true_m[:, None])
        spread[random.random(count) < _WILD_SHARE] = _WILD_ERROR
        shared = _SHARED_ANGLE_ERROR * errors * random.standard_normal((frames, 2))
        sines = random.normal(positions[:, ::2] / true_m[:, None], spread) + shared[frame]
        sines[:, 0] = np.rint(sines[:, 0] * _ANGLE_BINS / 2) * 2 / _ANGLE_BINS
        forward_squared = 1 - (sines**2).sum(axis=1)

        cell = (frame * subframe.ramp.range_bins + range_bin) * subframe.doppler_bins + speed_bin
        order = np.lexsort((-snr_db, cell))
        rank = np.arange(count) - np.searchsorted(cell[order], cell[order])
        kept = order[(rank < _POINTS_PER_CELL) & (forward_squared[order] > 0)]

        directions = np.insert(sines[kept], 1, np.sqrt(forward_squared[kept]), axis=1)
        points = np.column_stack(
            [
                directions * (range_bin[kept] * subframe.ramp.range_step_m)[:, None],
                speed_bin[kept] * subframe.speed_step_mps,
                snr_db[kept],
            ]
        )
        return frame[kept], points.astype(np.float32)

    def _speed_bins(self, speed_mps: Doubles) -> Doubles:
        bins = np.rint(speed_mps / self._subframe.speed_step_mps)
        if self.removes_clutter:
            # The zero bin is emptied, so what is left of a slow echo shows beside it.
            bins = np.where(bins == 0, np.sign(speed_mps), bins)
        half = self._subframe.doppler_bins // 2
        return (bins + half) % (2 * half) - half
