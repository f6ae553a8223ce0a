"""Linking poles into a torso track and a foot track, by continuity alone.

No model of walking chooses among the poles, so an abnormal gait stays as it is.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from careradar_tools.research.limbs.survey import Survey
from careradar_tools.simulator.curves import Doubles

_LEAST_TORSO_SNR_DB = 15.0
_SLOWEST_WALK_MPS = 0.12
_FASTEST_WALK_MPS = 3.0
_RANGE_SMOOTHING_S = 0.25
_RANGE_JUMP_M = 0.7
_LONGEST_GAP_S = 0.3
_SHORTEST_WALK_S, _SHORTEST_WALK_M = 1.5, 0.6

_TORSO_HEIGHT_M, _FOOT_HEIGHT_M = 1.2, 0.1
# The torso echoes from its surface, and a foot is fastest just after it passes under the hips.
_TORSO_RADIUS_M, _FOOT_LEAD_M = 0.1, 0.15
# Under this cosine a part is nearly below the radar, and its radial speed says little.
_LEAST_COSINE = 0.5
_TORSO_ACCELERATION_MPS2, _FOOT_ACCELERATION_MPS2 = 3.0, 40.0
_POLE_ERROR_MPS = 0.1
_TORSO_WIDTH_MPS = 0.25
_TORSO_SMOOTHING_S = 0.025
# Anything fainter than this under the torso is more likely a misfit of it than a limb.
_FAINTEST_LIMB_DB = 40.0
_COASTING_COST_MPS2 = 35.0
_LIMB_SPAN_RATIO = 3.8


@dataclass(frozen=True)
class Tracks:
    """One walk. Speeds are over the ground, positive the way the person goes; NaN is unseen."""

    t_s: Doubles
    range_m: Doubles
    direction: int
    """1 away from the radar, -1 towards it."""
    torso_mps: Doubles
    foot_mps: Doubles
    """The fastest part of the body, which is each foot in turn as it swings."""
    torso_snr_db: Doubles
    foot_snr_db: Doubles
    resolution_mps: float
    feet_alias: bool
    """The radar's span of speeds is too narrow for feet at this pace."""


def find_walks(survey: Survey, mount_height_m: float | None) -> Iterator[Tracks]:
    """Without the radar's height, speeds stay radial. A walk that crosses the beam reads slow."""
    for rows, range_m, rate_mps in _passes(survey):
        direction = int(np.sign(rate_mps.mean()))
        # Aliases are resolved by the range's own rate: limbs go from nought to four times that.
        span_mps, pace_mps = survey.speed_span_mps, np.abs(rate_mps)[:, None]
        forward_mps = _unaliased(direction * survey.speed_mps[rows], pace_mps, span_mps)
        torso_mps = _torso(survey.t_s[rows], forward_mps, survey.snr_db[rows])

        walking = np.flatnonzero(torso_mps > _SLOWEST_WALK_MPS)
        if len(walking) < len(rows) / 2:
            continue
        kept = slice(walking[0], walking[-1] + 1)
        t_s, snr_db = survey.t_s[rows][kept], survey.snr_db[rows][kept]
        range_m, torso_mps = range_m[kept], torso_mps[kept]
        limbs_mps = _unaliased(forward_mps[kept], 2 * pace_mps[kept], span_mps)
        limbs_mps[snr_db < snr_db[:, :1] - _FAINTEST_LIMB_DB] = np.nan
        foot_mps, foot_snr_db = _fastest(t_s, limbs_mps, snr_db)

        feet_alias = span_mps < _LIMB_SPAN_RATIO * float(np.median(torso_mps))
        if mount_height_m is not None:
            torso_cosine, foot_cosine = _cosines(range_m, direction, mount_height_m)
            torso_mps, foot_mps = torso_mps / torso_cosine, foot_mps / foot_cosine
        if np.isfinite(torso_mps).any():
            yield Tracks(
                t_s,
                range_m,
                direction,
                torso_mps,
                foot_mps,
                snr_db[:, 0],
                foot_snr_db,
                survey.resolution_mps,
                feet_alias,
            )


def _best_path(
    t_s: Doubles, speeds_mps: Doubles, rewards: Doubles, acceleration_mps2: float
) -> NDArray[np.intp]:
    """One candidate a block, by Viterbi: the most reward, less the squared accelerations."""
    totals = np.nan_to_num(rewards[0], nan=-np.inf)
    choices = []
    for index in range(1, len(t_s)):
        usual_mps = _POLE_ERROR_MPS + acceleration_mps2 * (t_s[index] - t_s[index - 1])
        changes = np.subtract.outer(speeds_mps[index], speeds_mps[index - 1]) / usual_mps
        options = np.nan_to_num(totals - changes**2, nan=-np.inf)
        choices.append(options.argmax(axis=1))
        totals = np.nan_to_num(options.max(axis=1) + rewards[index], nan=-np.inf)
    path = [totals.argmax()]
    for choice in reversed(choices):
        path.append(choice[path[-1]])
    return np.array(path[::-1])


def _passes(survey: Survey) -> Iterator[tuple[NDArray[np.intp], Doubles, Doubles]]:
    """The blocks, smoothed range and range rate of each unbroken advance or retreat."""
    seen = np.flatnonzero(survey.snr_db[:, 0] > _LEAST_TORSO_SNR_DB)
    breaks = np.diff(survey.t_s[seen]) > _LONGEST_GAP_S
    breaks |= np.abs(np.diff(survey.range_m[seen])) > _RANGE_JUMP_M
    for rows in np.split(seen, np.flatnonzero(breaks) + 1):
        t_s = survey.t_s[rows]
        if len(rows) < 2 or t_s[-1] - t_s[0] < _SHORTEST_WALK_S:
            continue
        range_m = _smoothed(t_s, survey.range_m[rows], _RANGE_SMOOTHING_S)
        rate_mps = np.gradient(range_m, t_s)
        going = np.sign(rate_mps) * (np.abs(rate_mps) > _SLOWEST_WALK_MPS)
        edges = [0, *(np.flatnonzero(np.diff(going)) + 1), len(rows)]
        for first, end in itertools.pairwise(edges):
            duration_s = t_s[end - 1] - t_s[first]
            distance_m = abs(range_m[end - 1] - range_m[first])
            plausible = _SHORTEST_WALK_M <= distance_m <= _FASTEST_WALK_MPS * duration_s
            if going[first] and duration_s >= _SHORTEST_WALK_S and plausible:
                yield rows[first:end], range_m[first:end], rate_mps[first:end]


def _smoothed(t_s: Doubles, values: Doubles, width_s: float) -> Doubles:
    """A trend carries on to the ends, where plain smoothing would flatten it."""
    trend = np.polyval(np.polyfit(t_s - t_s[0], values, 1), t_s - t_s[0])
    width = width_s / np.median(np.diff(t_s))
    return trend + gaussian_filter1d(values - trend, width, mode="reflect")


def _unaliased(speeds_mps: Doubles, centre_mps: Doubles, span_mps: float) -> Doubles:
    return centre_mps + (speeds_mps - centre_mps + span_mps / 2) % span_mps - span_mps / 2


def _torso(t_s: Doubles, speeds_mps: Doubles, snr_db: Doubles) -> Doubles:
    """The strongest smooth track. Chest, belly and head blur together, so it takes their mean."""
    path = _best_path(t_s, speeds_mps, snr_db / 10, _TORSO_ACCELERATION_MPS2)
    track_mps = speeds_mps[np.arange(len(t_s)), path]
    near = np.abs(speeds_mps - track_mps[:, None]) < _TORSO_WIDTH_MPS
    weights = np.where(near, 10 ** (snr_db / 10), 0)
    mean_mps = np.nansum(weights * speeds_mps, axis=1) / weights.sum(axis=1)
    return _smoothed(t_s, mean_mps, _TORSO_SMOOTHING_S)


def _fastest(t_s: Doubles, speeds_mps: Doubles, snr_db: Doubles) -> tuple[Doubles, Doubles]:
    """The fastest track that a foot could follow, and its SNR. It may coast over one block."""
    rows = np.arange(len(t_s))
    path_mps = speeds_mps[rows, _best_path(t_s, speeds_mps, speeds_mps, _FOOT_ACCELERATION_MPS2)]
    between_mps = path_mps.copy()
    between_mps[1:-1] = (path_mps[:-2] + path_mps[2:]) / 2
    candidates = np.column_stack([speeds_mps, between_mps])
    rewards = np.column_stack([speeds_mps, between_mps - _COASTING_COST_MPS2 * np.gradient(t_s)])
    path = _best_path(t_s, candidates, rewards, _FOOT_ACCELERATION_MPS2)
    return candidates[rows, path], np.pad(snr_db, ((0, 0), (0, 1)))[rows, path]


def _cosines(range_m: Doubles, direction: int, mount_height_m: float) -> Doubles:
    """Of the angles between the ground and the lines to the torso and to a swinging foot."""
    rises_m = np.array([[_TORSO_HEIGHT_M], [_FOOT_HEIGHT_M]]) - mount_height_m
    ground_m = np.sqrt(np.maximum(range_m**2 - rises_m[0] ** 2, 1e-6))
    ground_m = ground_m + np.array([[0], [_TORSO_RADIUS_M + direction * _FOOT_LEAD_M]])
    cosines = ground_m / np.hypot(ground_m, rises_m)
    return np.where(cosines >= _LEAST_COSINE, cosines, np.nan)
