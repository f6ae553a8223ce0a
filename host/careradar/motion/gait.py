"""Measures one bout of walking."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from careradar.frames import Complexes, Floats
from careradar.motion.sighting import Sighting
from careradar.motion.steps import Steps, find_steps
from careradar.motion.torso import Torso, torso_of

_FEWEST_FRAMES = 6
_SHORTEST_S = 1.2
_GRID_S = 0.1
# Long enough to hide sway and jitter, which lengthen a path, and short enough to follow a bend.
_SMOOTHING_M = 0.3
_CHORD_M = 1.0
_SMOOTHING_S = (0.3, 1.2)
# Shares of the bout's usual speed.
_UNDER_WAY, _STEPPING, _STEADY = 0.3, 0.5, 0.93
_SHARPEST_BEND_RAD_PER_M = 1.6
_WALKING_MPS = (0.14, 2.6)
_LEAST_RADIAL_COSINE = 0.5
# Beyond this, Doppler is too coarse or has wrapped round, and says nothing of speed.
_DOPPLER_AGREEMENT = 0.1
_DOPPLER_SHARE = 0.5


@dataclass(frozen=True, slots=True)
class Gait:
    start_s: float
    duration_s: float
    distance_m: float
    speed_mps: float
    step_time_s: float | None = None
    step_time_sd_s: float | None = None
    step_length_sd_m: float | None = None


@dataclass(frozen=True, slots=True)
class _Path:
    """At even steps of time, from setting off to stopping."""

    t_s: Floats
    place: Complexes
    velocity: Complexes
    range_rate_mps: Floats
    usual_mps: float

    def length_m(self) -> float:
        """In chords, which cut across what jitter is left."""
        chords = int(self.usual_mps * (self.t_s[-1] - self.t_s[0]) / _CHORD_M) + 1
        corners = self.place[np.linspace(0, len(self.place) - 1, chords + 1).astype(int)]
        return float(np.abs(np.diff(corners)).sum())

    def faster_than(self, share: float) -> np.ndarray:
        """From first reaching a share of the usual speed to last leaving it, but for turns."""
        speed_mps = np.abs(self.velocity)
        turn_rad = np.abs(np.gradient(np.unwrap(np.angle(self.velocity))))
        within = _between_first_and_last(speed_mps >= share * self.usual_mps)
        return within & (turn_rad < _SHARPEST_BEND_RAD_PER_M * speed_mps * _GRID_S)

    def frames_of(self, torso: Torso, chosen: np.ndarray) -> np.ndarray:
        """The frames in the chosen part of the path whose heading lets Doppler see the walk."""
        radial = np.abs(self.range_rate_mps) > _LEAST_RADIAL_COSINE * np.abs(self.velocity)
        return np.interp(torso.t_s, self.t_s, chosen & radial, left=0, right=0) > 0.5


def measure_gait(bout: Sequence[Sighting], sensor_height_m: float, least_m: float) -> Gait | None:
    """None if the bout is too short, or is not a walk."""
    if len(bout) < 2 or bout[-1].t_s - bout[0].t_s < _SHORTEST_S:
        return None
    torso = torso_of(bout, sensor_height_m)
    if len(torso.t_s) < _FEWEST_FRAMES:
        return None
    path = _path_of(torso, max(one.speed_mps for one in bout))
    distance_m = path.length_m()
    if distance_m < least_m:
        return None
    steady = path.faster_than(_STEADY)
    if steady.sum() * _GRID_S < _SHORTEST_S / 3:
        return None
    speed_mps = float(np.abs(path.velocity[steady]).mean()) * _doppler_scale(torso, path, steady)
    if not _WALKING_MPS[0] <= speed_mps <= _WALKING_MPS[1]:
        return None

    # Evening out jitter can put the first frame a moment before the recording began.
    whole = (
        max(float(path.t_s[0]), 0.0),
        float(path.t_s[-1] - path.t_s[0]),
        distance_m,
        speed_mps,
    )
    steps = _steps(torso, path, speed_mps)
    if steps is None:
        return Gait(*whole)
    if steps.instants_s is None:
        return Gait(*whole, steps.time_s)
    lengths_m = np.abs(np.diff(np.interp(steps.instants_s, path.t_s, path.place)))
    time_sd_s = float(np.diff(steps.instants_s).std(ddof=1))
    return Gait(*whole, steps.time_s, time_sd_s, float(lengths_m.std(ddof=1)))


def _path_of(torso: Torso, fastest_mps: float) -> _Path:
    t_s = np.arange(torso.t_s[0], torso.t_s[-1] + _GRID_S / 2, _GRID_S)
    width_s = min(max(_SMOOTHING_M / (0.8 * fastest_mps + 0.01), _SMOOTHING_S[0]), _SMOOTHING_S[1])
    place, velocity, range_rate_mps = torso.smoothed(t_s, width_s)
    # The median by distance, which standing about at either end does not drag down.
    speeds_mps = np.sort(np.abs(velocity))
    usual_mps = float(speeds_mps[speeds_mps.cumsum().searchsorted(speeds_mps.sum() / 2)])
    kept = _between_first_and_last(np.abs(velocity) >= _UNDER_WAY * usual_mps)
    return _Path(t_s[kept], place[kept], velocity[kept], range_rate_mps[kept], usual_mps)


def _doppler_scale(torso: Torso, path: _Path, steady: np.ndarray) -> float:
    """Doppler is a second measure of speed, free of errors in the range scale and the clock."""
    used = path.frames_of(torso, steady)
    if torso.dopplers is None or used.sum() < _FEWEST_FRAMES:
        return 1.0
    rate_mps = np.interp(torso.t_s[used], path.t_s, path.range_rate_mps)
    excess = float(torso.dopplers.mean_mps()[used] @ rate_mps / (rate_mps @ rate_mps)) - 1
    return 1 + _DOPPLER_SHARE * excess if abs(excess) < _DOPPLER_AGREEMENT else 1.0


def _steps(torso: Torso, path: _Path, speed_mps: float) -> Steps | None:
    if torso.dopplers is None:
        return None
    used = path.frames_of(torso, path.faster_than(_STEPPING))
    rate_mps = np.interp(torso.t_s, path.t_s, path.range_rate_mps)
    signals = torso.dopplers.step_signals(rate_mps, speed_mps)
    return find_steps(torso.t_s[used], signals[used], speed_mps)


def _between_first_and_last(marks: np.ndarray) -> np.ndarray:
    return np.logical_or.accumulate(marks) & np.logical_or.accumulate(marks[::-1])[::-1]
