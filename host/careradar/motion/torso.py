"""The walker's torso in each frame of a bout, and its smoothed path."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from careradar.frames import Complexes, Floats
from careradar.motion.sighting import Sighting

_LEAST_WEIGHT = 0.02
_TRUNK_SHARE, _TRUNK_MPS = 0.25, 0.05
_JITTER_SHARE = 0.03
_JITTER_FRAMES = 7


@dataclass(frozen=True, slots=True)
class Dopplers:
    """One entry for each point of the walker."""

    frame: np.ndarray
    speed_mps: Floats
    weight: Floats

    def mean_mps(self) -> Floats:
        return self._by_frame(self.speed_mps, self.weight)

    def step_signals(self, range_rate_mps: Floats, walking_mps: float) -> Floats:
        """For each frame: the surge of the trunk alone, that of the whole body, and the spread."""
        rate_mps = range_rate_mps[self.frame]
        surge_mps = (self.speed_mps - rate_mps) * np.sign(rate_mps)
        trunk = np.exp(-0.5 * (surge_mps / (_TRUNK_SHARE * walking_mps + _TRUNK_MPS)) ** 2)
        body_mps = self._by_frame(surge_mps, self.weight)
        # Limbs give the weak echoes, so the spread all but ignores strength.
        variance = self._by_frame((surge_mps - body_mps[self.frame]) ** 2, self.weight**0.5)
        trunk_mps = self._by_frame(surge_mps, self.weight * trunk)
        return np.column_stack([trunk_mps, body_mps, np.sqrt(variance)])

    def _by_frame(self, values: Floats, weight: Floats) -> Floats:
        return np.bincount(self.frame, weight * values) / (np.bincount(self.frame, weight) + 1e-6)


@dataclass(frozen=True, slots=True)
class Torso:
    """One entry for each frame that saw the walker."""

    t_s: Floats
    place: Complexes
    range_m: Floats
    weight: Floats
    dopplers: Dopplers | None = None

    def smoothed(self, grid_s: Floats, width_s: float) -> tuple[Complexes, Complexes, Floats]:
        """Place, velocity and range rate from a line fitted around each instant."""
        lag_s = self.t_s - grid_s[:, None]
        # The floor under the kernel bridges gaps in which nothing was seen.
        kernel = (np.exp(lag_s * lag_s * (-0.5 / width_s**2)) + 1e-9) * np.sqrt(self.weight)
        kernel /= kernel.sum(axis=1, keepdims=True)
        mean_lag_s = (kernel * lag_s).sum(axis=1)
        lag_s -= mean_lag_s[:, None]
        leverage = kernel * lag_s
        leverage /= (leverage * lag_s).sum(axis=1, keepdims=True)
        velocity = leverage @ self.place
        return kernel @ self.place - velocity * mean_lag_s, velocity, leverage @ self.range_m


def torso_of(bout: Sequence[Sighting], sensor_height_m: float) -> Torso:
    clouds = [one.cloud for one in bout]
    t_s, frame = np.unique(np.concatenate([one.t_s for one in clouds]), return_inverse=True)
    weight = np.concatenate([one.weights for one in bout])
    total = np.bincount(frame, weight).astype(float)
    seen = total > _LEAST_WEIGHT
    t_s, total = _without_jitter(t_s)[seen], total[seen]

    def mean(values: Floats) -> Floats:
        return np.bincount(frame, weight * values)[seen] / total

    # Elevation is the noisiest measurement, and its error shortens y. Range and x are free of it.
    places = np.concatenate([one.place for one in clouds])
    x_m, plain_y_m = mean(places.real), mean(places.imag)
    range_m = mean(np.concatenate([one.range_m for one in clouds]))
    rise_m = sorted(one.height_m for one in bout)[len(bout) // 2] - sensor_height_m
    ranged_y_m = np.sqrt(np.abs(range_m**2 - x_m**2 - rise_m**2))
    # Close under the sensor, range says little about y.
    trust = (plain_y_m / (abs(rise_m) + 0.3) - 1).clip(0, 1)
    place = x_m + 1j * (plain_y_m + trust * (ranged_y_m - plain_y_m))

    dopplers = [one.doppler_mps for one in clouds if one.doppler_mps is not None]
    if len(dopplers) < len(clouds):
        return Torso(t_s, place, range_m, total)
    mine = seen[frame] & (weight > 0)
    index = (seen.cumsum() - 1)[frame[mine]]
    return Torso(
        t_s, place, range_m, total, Dopplers(index, np.concatenate(dopplers)[mine], weight[mine])
    )


def _without_jitter(t_s: Floats) -> Floats:
    """A radar's frames are evenly spaced, even where a logging computer's stamps are not."""
    if len(t_s) < 2 * _JITTER_FRAMES:
        return t_s
    steps_s = np.diff(t_s)
    periods = steps_s / np.median(steps_s)
    if np.abs(periods - periods.round()).mean() < _JITTER_SHARE or periods.max() > 4:
        return t_s
    even_s = np.linspace(t_s[0], t_s[-1], len(t_s))
    window = np.ones(_JITTER_FRAMES)
    counts = np.convolve(np.ones(len(t_s)), window, "same")
    return even_s + np.convolve(t_s - even_s, window, "same") / counts
