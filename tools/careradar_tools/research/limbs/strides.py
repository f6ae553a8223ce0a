"""Swings, steps and their asymmetry, from the torso and foot tracks.

A foot leaves the ground as it overtakes the torso's speed, and lands as it drops below it:
those are the moments when it is furthest behind and furthest ahead.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from careradar_tools.research.limbs.tracks import Tracks
from careradar_tools.simulator.curves import Doubles

_GRID_S = 0.002
_FINDING_WIDTH_S = 0.04
_PEAK_WIDTH_S = 0.012
_SHORTEST_STEP_S = 0.25
# Each foot stands for over half of its stride, so it must swing at over twice the torso's speed.
_LEAST_PEAK_RATIO = 2.0
# Nearer the torso's speed than this, a pole may only be a misfit of the torso.
_LEAST_RESOLVED_CELLS = 1.2
_LEAST_PROMINENCE_RATIO = 0.5
# Lower down, hands and knees hide the foot. These are shares of the way from torso to peak.
_LANDING_SHARES = np.linspace(0.35, 0.75, 9)
_LIFT_SHARES = np.linspace(0.25, 0.45, 5)
# A pole needs about 14 dB to be found. A foot may be 27 dB under the torso, or 7 under a shin.
_TORSO_SNR_FOR_FEET_DB = 41.0
_CLEAR_FOOT_SNR_DB = 21.0
_HELD_S, _HELD_BLOCKS, _HELD_SHARE = 0.12, 3, 0.7
# A flank that points this far beyond its valley is made of stray poles.
_LATEST_LANDING_S = 0.08
# A gap between landings this much over the usual holds a swing that went unseen.
_MISSED_SWING_RATIO = 1.6


@dataclass(frozen=True)
class Swing:
    foot: int
    """0 or 1, in turn. Which is the left cannot be told from speeds."""
    lift_s: float | None
    land_s: float
    peak_s: float
    peak_mps: float
    step_s: float | None
    """Since the other foot landed."""
    stance_s: float | None
    """How long this foot stood before it lifted."""

    @property
    def swing_s(self) -> float | None:
        return None if self.lift_s is None else self.land_s - self.lift_s


def find_swings(tracks: Tracks) -> list[Swing]:
    known = np.isfinite(tracks.foot_mps) & np.isfinite(tracks.torso_mps)
    if tracks.feet_alias or known.sum() < 2:
        return []
    t_s = np.arange(tracks.t_s[known][0], tracks.t_s[known][-1], _GRID_S)
    foot_mps, torso_mps = (
        np.interp(t_s, tracks.t_s[known], track[known])
        for track in (tracks.foot_mps, tracks.torso_mps)
    )
    pace_mps = float(np.median(torso_mps))
    outline = gaussian_filter1d(foot_mps, _FINDING_WIDTH_S / _GRID_S, mode="nearest")
    foot_mps = gaussian_filter1d(foot_mps, _PEAK_WIDTH_S / _GRID_S, mode="nearest")
    peaks, _ = find_peaks(
        outline,
        prominence=_LEAST_PROMINENCE_RATIO * pace_mps,
        distance=_SHORTEST_STEP_S / _GRID_S,
    )
    spans = itertools.pairwise([0, *peaks, len(t_s)])
    valleys = [start + int(outline[start:end].argmin()) for start, end in spans]

    slowest_peak_mps = max(
        _LEAST_PEAK_RATIO * pace_mps, pace_mps + _LEAST_RESOLVED_CELLS * tracks.resolution_mps
    )
    found = []
    for first, last in itertools.pairwise(valleys):
        top = first + int(foot_mps[first:last].argmax())
        if foot_mps[top] < slowest_peak_mps:
            continue
        rising, falling = slice(first, top + 1), slice(top, last + 1)
        lift_s = _lift_s(t_s[rising], foot_mps[rising], torso_mps[first])
        land_s = _land_s(t_s[falling], foot_mps[falling], torso_mps[last])
        peak_s, peak_mps = float(t_s[top]), float(foot_mps[top])
        if land_s is None or not _is_held(tracks, peak_s, peak_mps):
            continue
        if _feet_stand_out(tracks, peak_s):
            found.append((lift_s, land_s, peak_s, peak_mps))
    usual_s = _GRID_S * float(np.median(np.diff(peaks))) if len(peaks) > 1 else np.inf
    return _in_turn(found, usual_s)


def typical(swings: Sequence[Swing], quantity: str) -> float | None:
    """The mean of the feet's medians. In a limp, one median of all would be one foot's alone."""
    medians = _medians(swings, quantity)
    return float(np.mean(medians)) if medians else None


def asymmetry(swings: Sequence[Swing], quantity: str) -> float | None:
    """The difference between the feet's medians, as a percentage of their mean."""
    medians = _medians(swings, quantity)
    return 200 * abs(medians[0] - medians[1]) / sum(medians) if len(medians) == 2 else None


def _medians(swings: Sequence[Swing], quantity: str) -> list[float]:
    by_foot: dict[int, list[float]] = {}
    for swing in swings:
        if (value := getattr(swing, quantity)) is not None:
            by_foot.setdefault(swing.foot, []).append(value)
    return [float(np.median(values)) for values in by_foot.values()]


def _crossings_s(
    t_s: Doubles, foot_mps: Doubles, torso_mps: float, shares: Doubles
) -> tuple[Doubles, Doubles] | None:
    """The shares that a flank, given from its peak outwards, comes down to, and when it does."""
    if foot_mps[0] <= torso_mps:
        return None
    excess = (foot_mps - torso_mps) / (foot_mps[0] - torso_mps)
    reached = shares[excess.min() < shares]
    if len(reached) <= len(shares) / 2:
        return None
    # Sorting makes a ragged flank steady while keeping the time that it spends above each level.
    return reached, np.interp(reached, np.sort(excess), t_s[::-1])


def _lift_s(t_s: Doubles, foot_mps: Doubles, torso_mps: float) -> float | None:
    """The knee leads the foot and hides it, and is a third of the way up as the foot lifts."""
    found = _crossings_s(t_s[::-1], foot_mps[::-1], torso_mps, _LIFT_SHARES)
    return None if found is None else float(found[1].mean())


def _land_s(t_s: Doubles, foot_mps: Doubles, torso_mps: float) -> float | None:
    """The falling flank, carried on down to the torso's speed."""
    found = _crossings_s(t_s, foot_mps, torso_mps, _LANDING_SHARES)
    if found is None:
        return None
    land_s = float(np.polyfit(*found, 1)[1])
    return land_s if land_s < t_s[-1] + _LATEST_LANDING_S else None


def _is_held(tracks: Tracks, peak_s: float, peak_mps: float) -> bool:
    """Whether poles bear the peak out on both sides. A stray one makes a spike."""
    distances_s = np.abs(tracks.t_s - peak_s)
    count = max(_HELD_BLOCKS, int((distances_s < _HELD_S / 2).sum()))
    nearest = np.argsort(distances_s)[:count]
    halfway_mps = (peak_mps + tracks.torso_mps[nearest]) / 2
    held = (tracks.foot_mps[nearest] > halfway_mps) & (tracks.foot_snr_db[nearest] > 0)
    return bool(held.mean() > _HELD_SHARE)


def _feet_stand_out(tracks: Tracks, peak_s: float) -> bool:
    """Whether a foot would have shown above the noise. Otherwise a shin passes for one."""
    distances_s = np.abs(tracks.t_s - peak_s)
    around = distances_s <= distances_s.min() + _SHORTEST_STEP_S
    at_peak = distances_s <= distances_s.min() + _FINDING_WIDTH_S
    return bool(
        np.median(tracks.torso_snr_db[around]) > _TORSO_SNR_FOR_FEET_DB
        or np.median(tracks.foot_snr_db[at_peak]) > _CLEAR_FOOT_SNR_DB
    )


def _in_turn(found: list[tuple[float | None, float, float, float]], usual_s: float) -> list[Swing]:
    """`usual_s` is the spacing of all peaks, those too poor to count as swings included."""
    swings: list[Swing] = []
    for lift_s, land_s, peak_s, peak_mps in found:
        foot, step_s, stance_s = 0, None, None
        if swings:
            last = swings[-1]
            gap_s = land_s - last.land_s
            steps = round(gap_s / usual_s) if gap_s > _MISSED_SWING_RATIO * usual_s else 1
            foot = (last.foot + steps) % 2
            step_s = gap_s if steps == 1 else None
            if lift_s is not None and step_s is not None and last.step_s is not None:
                stance_s = lift_s - swings[-2].land_s
        swings.append(Swing(foot, lift_s, land_s, peak_s, peak_mps, step_s, stance_s))
    return swings
