"""Mends what is not chest movement: holes, spikes, whole turns, and the radar's own steps."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from careradar.frames import Complexes, Floats
from careradar.vitals.dsp import TINY, quantile

# Against the ninth decile, which heartbeats reach and so are spared.
_IMPULSE_RATIO = 5.0
_LONGEST_ALIASED_S = 1.5
_REFERENCE_STEP_RATIO = 6.0
_LEAST_CLOCK_TICKS = 5
_CLOCK_STEP_RATIO = 2.5


def fill_holes(t_s: Floats, channels: NDArray) -> NDArray:
    """Draw each channel straight across its NaNs. One that is mostly NaN goes flat."""
    known = np.isfinite(channels)
    if known.all():
        return channels
    filled = np.zeros_like(channels)
    counts = known.sum(axis=0)
    for channel in np.flatnonzero(2 * counts > counts.max()):
        rows = known[:, channel]
        filled[:, channel] = np.interp(t_s, t_s[rows], channels[rows, channel])
    return filled


def without_spikes(iq: Complexes) -> Complexes:
    """Replace samples that leap away from both neighbours while those stay together."""
    step = _squared_length(iq[1:] - iq[:-1])
    across = _squared_length(iq[2:] - iq[:-2])
    leap = np.minimum(step[1:], step[:-1])
    spikes = np.flatnonzero((leap > 4 * across) & (leap > 6 * quantile(step, 0.5))) + 1
    if not len(spikes):
        return iq
    mended = iq.copy()
    mended[spikes] = (iq[spikes - 1] + iq[spikes + 1]) / 2
    return mended


def _squared_length(rows: Complexes) -> Floats:
    parts = np.ascontiguousarray(rows).view(rows.real.dtype)
    return np.einsum("ij,ij->i", parts, parts)


def align_turns(steps: Floats, turn: float) -> Floats:
    """Undo the slips of single channels, by the step that most of them took."""
    if steps.shape[1] < 3 or np.abs(steps).max() < turn / 4:
        return steps
    usual = np.sort(steps, axis=1)[:, steps.shape[1] // 2, None]
    return steps - turn * np.rint((steps - usual) / turn)


def unalias(steps: Floats, turn: float, rate_hz: float) -> Floats:
    """Put back the turns lost while the chest moved over half a turn a sample.

    Such a stretch begins and ends with a sudden reversal at full speed, and runs backwards.
    """
    jumps = steps[1:] - steps[:-1]
    reversals = (np.flatnonzero(np.abs(jumps) > 0.55 * turn) + 1).tolist()
    if len(reversals) < 2:
        return steps
    steps = steps.copy()
    mended_to = 0
    for start, end in pairwise(reversals):
        direction = -1.0 if jumps[start - 1] > 0 else 1.0
        if start <= mended_to or end - start > _LONGEST_ALIASED_S * rate_hz:
            continue
        fits = max(abs(jumps[start - 1]), abs(jumps[end - 1])) < 1.2 * turn
        if fits and direction * jumps[end - 1] > 0 and (direction * steps[start:end]).max() < 0:
            steps[start:end] += direction * turn
            mended_to = end
    return steps


def impulses(steps: Floats) -> NDArray[np.bool_]:
    """Steps far from the median of themselves and their two neighbours."""
    before, at, after = steps[:-2], steps[1:-1], steps[2:]
    median = np.maximum(np.minimum(before, at), np.minimum(np.maximum(before, at), after))
    limit = _IMPULSE_RATIO * quantile(np.abs(at - before), 0.9)
    found = np.zeros(len(steps), dtype=bool)
    found[1:-1] = np.abs(at - median) > limit
    return found


def reference_steps(turns_rad: Floats) -> NDArray[np.bool_]:
    """Where a static reflector's phase jumped, which only the radar itself can cause."""
    sizes = np.abs(turns_rad)
    return sizes > _REFERENCE_STEP_RATIO * quantile(sizes, 0.75) + 1e-3


def clock_steps(steps: Floats, rate_hz: float) -> NDArray[np.bool_]:
    """A one-sample jump at the same instant of every second. No heart keeps such time."""
    found = np.zeros(len(steps), dtype=bool)
    period = round(rate_hz)
    ticks = (len(steps) - 2) // period
    if abs(rate_hz - period) > 0.01 or ticks < _LEAST_CLOCK_TICKS or period < 8:
        return found
    sharpness = np.abs(2 * steps[1:-1] - steps[2:] - steps[:-2])
    folded = np.sort(sharpness[: ticks * period].reshape(ticks, period), axis=0)[ticks // 2]
    instant = int(folded.argmax())
    # A jump also shows, at half height, in the sample on either side.
    elsewhere = np.sort(folded)[-4]
    if folded[instant] > _CLOCK_STEP_RATIO * elsewhere + TINY:
        found[(instant + 1) % period :: period] = True
    return found


def bridge(steps: Floats, wrong: NDArray[np.bool_]) -> Floats:
    """Replace the wrong steps by the line between the right ones on either side."""
    bad = np.flatnonzero(wrong)
    if len(bad) in (0, len(steps)):
        return steps
    good = np.flatnonzero(~wrong)
    mended = steps.copy()
    mended[bad] = resample(good, steps[good], bad)
    return mended


def level_steps(steps: Floats, stepped: NDArray[np.bool_]) -> Floats:
    """Take out the radar's own steps, and leave the noise that was under them.

    Bridging them would leave a quiet sample once a second, which is a rhythm too.
    """
    excess = steps - bridge(steps, stepped)
    noise = quantile(np.abs(steps[1:-1] - (steps[2:] + steps[:-2]) / 2).ravel(), 0.7)
    left = excess[stepped] - np.median(excess[stepped], axis=0)
    levelled = steps - excess
    levelled[stepped] += np.where(np.abs(left) < 2 * noise, left, 0)
    return levelled


def resample(t_s: NDArray, values: NDArray, at_s: NDArray) -> NDArray:
    """Linear interpolation of all columns at once, level beyond the ends."""
    if values.ndim == 1:
        return np.interp(at_s, t_s, values)
    position = np.interp(at_s, t_s, np.arange(len(t_s)))
    before = position.astype(int)
    after = np.minimum(before + 1, len(t_s) - 1)
    return values[before] + (values[after] - values[before]) * (position - before)[:, None]
