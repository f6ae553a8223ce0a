"""Speed and distance of one bout of walking, from the path of the torso."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from careradar.frames import Complexes, Floats
from careradar.motion.steps import Steps, find_steps
from careradar.motion.track import Sighting

_FEWEST_FRAMES = 6
_SHORTEST_S = 1.2
_GRID_S = 0.1
# Long enough to hide sway and jitter, which lengthen a path, and short enough to follow a bend.
_SMOOTHING_M = 0.35
_SMOOTHING_S = (0.35, 1.2)
_STEADY_SHARE = 0.8
_SHARPEST_BEND_RAD_PER_M = 1.6
_WALKING_MPS = (0.14, 2.6)
_MOST_RADIAL_COSINE = 0.5


@dataclass(frozen=True, slots=True)
class Gait:
    start_s: float
    duration_s: float
    distance_m: float
    speed_mps: float
    steps: Steps | None


@dataclass(frozen=True, slots=True)
class _Torso:
    """One entry for each frame that saw the walker."""

    t_s: Floats
    place: Complexes
    weight: Floats
    doppler_mps: Floats | None
    doppler_spread_mps: Floats | None


def measure_gait(bout: Sequence[Sighting], sensor_height_m: float, least_m: float) -> Gait | None:
    """None if the bout is too short, or is not a walk."""
    if len(bout) < 2 or bout[-1].t_s - bout[0].t_s < _SHORTEST_S:
        return None
    torso = _torso(bout, sensor_height_m)
    if len(torso.t_s) < _FEWEST_FRAMES:
        return None

    grid_s = np.arange(torso.t_s[0], torso.t_s[-1], _GRID_S)
    place, velocity = _smooth(torso, grid_s, _SMOOTHING_S[0])
    smoothing_s = min(_SMOOTHING_M / max(np.median(np.abs(velocity)), 0.1), _SMOOTHING_S[1])
    if smoothing_s > _SMOOTHING_S[0]:
        place, velocity = _smooth(torso, grid_s, smoothing_s)

    speed_mps = np.abs(velocity)
    usual_mps = _usual_speed_mps(speed_mps)
    under_way = (speed_mps > 0.35 * usual_mps).nonzero()[0]
    if len(under_way) < 2:
        return None
    span = slice(under_way[0], under_way[-1] + 1)
    grid_s, place, velocity, speed_mps = grid_s[span], place[span], velocity[span], speed_mps[span]
    distance_m = float(np.abs(np.diff(place)).sum())
    steady = _steady(velocity, usual_mps)
    if distance_m < least_m or steady.sum() * _GRID_S < _SHORTEST_S / 2:
        return None
    steady_mps = float(speed_mps[steady].mean())
    if not _WALKING_MPS[0] <= steady_mps <= _WALKING_MPS[1]:
        return None

    steps = None
    if torso.doppler_mps is not None and torso.doppler_spread_mps is not None:
        radial_mps = (velocity * place.conj()).real / np.maximum(np.abs(place), 0.1)
        visible = steady & (np.abs(radial_mps) > _MOST_RADIAL_COSINE * speed_mps)
        used = np.interp(torso.t_s, grid_s, visible, left=0, right=0) > 0.5
        forward_mps = torso.doppler_mps * np.sign(np.interp(torso.t_s, grid_s, radial_mps))
        steps = find_steps(
            torso.t_s[used], forward_mps[used], torso.doppler_spread_mps[used], steady_mps
        )
    return Gait(float(grid_s[0]), float(grid_s[-1] - grid_s[0]), distance_m, steady_mps, steps)


def _torso(bout: Sequence[Sighting], sensor_height_m: float) -> _Torso:
    weight = np.concatenate([one.weights for one in bout])
    mine = (weight > 0.02).nonzero()[0]
    weight = weight[mine]
    clouds = [one.cloud for one in bout]
    t_s, frame = np.unique(np.concatenate([one.t_s for one in clouds])[mine], return_inverse=True)
    total = np.bincount(frame, weight)

    def mean(parts: list[Floats], power: int = 1) -> Floats:
        return np.bincount(frame, weight * np.concatenate(parts)[mine] ** power) / total

    # Elevation is the noisiest measurement, and its error shortens y. Range and x are free of it.
    x_m = mean([one.place.real for one in clouds])
    rise_m = float(np.median([one.height_m for one in bout])) - sensor_height_m
    y_squared = mean([one.range_m for one in clouds]) ** 2 - x_m**2 - rise_m**2
    plain_y_m = mean([one.place.imag for one in clouds])
    y_m = np.where(plain_y_m > 1.5 * abs(rise_m) + 0.3, np.sqrt(np.abs(y_squared)), plain_y_m)

    dopplers = [one.doppler_mps for one in clouds if one.doppler_mps is not None]
    if len(dopplers) < len(clouds):
        return _Torso(t_s, x_m + 1j * y_m, total, None, None)
    doppler_mps = mean(dopplers)
    spread_mps = np.sqrt(np.maximum(mean(dopplers, 2) - doppler_mps**2, 0))
    return _Torso(t_s, x_m + 1j * y_m, total, doppler_mps, spread_mps)


def _smooth(torso: _Torso, grid_s: Floats, width_s: float) -> tuple[Complexes, Complexes]:
    """Place and velocity from a line fitted around each instant, which is true at the ends too."""
    lag_s = torso.t_s - grid_s[:, None]
    # The floor under the kernel bridges gaps in which nothing was seen.
    kernel = (np.exp(-0.5 * (lag_s / width_s) ** 2) + 1e-9) * np.sqrt(torso.weight)
    kernel /= kernel.sum(axis=1, keepdims=True)
    mean_lag_s = (kernel * lag_s).sum(axis=1)
    lag_s -= mean_lag_s[:, None]
    leverage = kernel * lag_s
    velocity = leverage @ torso.place / (leverage * lag_s).sum(axis=1)
    return kernel @ torso.place - velocity * mean_lag_s, velocity


def _usual_speed_mps(speed_mps: Floats) -> float:
    """The median by distance, which standing about at either end does not drag down."""
    ordered = np.sort(speed_mps)
    travelled = ordered.cumsum()
    return float(ordered[travelled.searchsorted(travelled[-1] / 2)])


def _steady(velocity: Complexes, usual_mps: float) -> np.ndarray:
    """Where the walker is up to speed and not turning sharply."""
    speed_mps = np.abs(velocity)
    turn_rad = np.abs(np.gradient(np.unwrap(np.angle(velocity))))
    straight = turn_rad < _SHARPEST_BEND_RAD_PER_M * speed_mps * _GRID_S
    up_to_speed = (speed_mps > _STEADY_SHARE * usual_mps).nonzero()[0]
    within = np.zeros(len(velocity), dtype=bool)
    within[up_to_speed[0] : up_to_speed[-1] + 1] = True
    return within & straight
