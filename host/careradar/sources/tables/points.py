"""Point tables: one row for each detection."""

import itertools
from collections.abc import Iterator

import numpy as np

from careradar.errors import InputError
from careradar.frames import DOPPLER, Floats, Frame
from careradar.sources.arrays import point_frames
from careradar.sources.limits import MAX_POINTS_PER_FRAME, POINT_RATES_HZ
from careradar.sources.reading import ReadOptions
from careradar.sources.tables.clock import Clock, Sample, check_rate, require_stamps
from careradar.sources.tables.header import AXES
from careradar.sources.tables.rows import Block, Table

_POINT_ROLES = ("x", "y", "z", "doppler", "snr")
# No indoor radar sees this far: a table that is mostly beyond it is not in metres.
_FARTHEST_USUAL_M = 50.0
_LARGEST_VALUE = 1e30


def read_points(table: Table, options: ReadOptions) -> Iterator[Frame]:
    counted, timed = table.has_values("frame"), table.has_values("time")
    fps = options.fps
    if fps is None and not timed and options.profile:
        fps = 1e3 / options.profile.frame_period_ms
    if not timed and not counted:
        raise InputError("a point table needs a t_s or frame column with values in it")
    if not timed and fps is None:
        raise InputError("the table has frame numbers but no times; give the frame rate with --fps")

    by_count = counted and fps is not None
    stamp_roles = ["frame"] if by_count else ["frame", "time"] if counted else ["time"]
    clouds = _clouds(table, stamp_roles, fps if by_count else None)
    clock = Clock(clouds, fps if by_count else None, options.warn, table.has_clock_times)
    # Rows can be too sparse to show the rate, since empty frames have none.
    rate_hz = fps if fps and clock.rate_hz < POINT_RATES_HZ[0] else clock.rate_hz
    check_rate(rate_hz, POINT_RATES_HZ, None if by_count else table.header.columns["time"].title)
    timed_clouds = ((cloud.t_s, cloud.value) for cloud in clock)
    return point_frames(timed_clouds, rate_hz, clock.burst_s)


def _clouds(table: Table, stamp_roles: list[str], fps: float | None) -> Iterator[Sample[Floats]]:
    """Runs of rows that share the first stamp. A run may go on from one block into the next."""
    roles = [role for role in _POINT_ROLES if role in table.header.columns]
    pending: Sample[Floats] | None = None
    pending_key = None
    has_warned = False
    for index, block in enumerate(table.blocks(stamp_roles + roles)):
        for role in stamp_roles:
            require_stamps(block.line_numbers, block.values[role], table.header.columns[role].title)
        points, placed = _points(block)
        if index == 0:
            _check_axes(points)
            _check_metres(points[placed])
        partial = np.isfinite(points[:, :DOPPLER]).any(axis=1) & ~placed
        if partial.any() and not has_warned:
            has_warned = True
            line_number = block.line_numbers[partial][0]
            table.warn(f"line {line_number}: points that lack x, y or z, like this, are left out")

        keys = block.values[stamp_roles[0]]
        times_s = keys / fps if fps else block.values["time"]
        counts = block.values.get("frame", np.full(len(keys), np.nan))
        edges = [0, *(np.flatnonzero(np.diff(keys)) + 1).tolist(), len(keys)]
        for start, end in itertools.pairwise(edges):
            cloud = points[start:end][placed[start:end]]
            if pending and keys[start] == pending_key:
                pending.value = np.concatenate([pending.value, cloud])
            else:
                if pending:
                    yield pending
                line_number = int(block.line_numbers[start])
                pending = Sample(line_number, float(times_s[start]), cloud, float(counts[start]))
                pending_key = keys[start]
            if len(pending.value) > MAX_POINTS_PER_FRAME:
                raise InputError(
                    f"line {pending.line_number}: this frame is over the limit of "
                    f"{MAX_POINTS_PER_FRAME} points; check the {stamp_roles[0]} column"
                )
    if pending:
        yield pending


def _points(block: Block) -> tuple[Floats, np.ndarray]:
    """All rows as points, and which of them have a position: the rest only mark a frame."""
    points = np.full((len(block.line_numbers), len(_POINT_ROLES)), np.nan, dtype=np.float32)
    for column, role in enumerate(_POINT_ROLES):
        if (values := block.values.get(role)) is not None:
            points[:, column] = np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan)
    return points, ~np.isnan(points[:, :DOPPLER].sum(axis=1))


def _check_axes(points: Floats) -> None:
    """Leaving out every point would pass for an empty room."""
    filled = np.isfinite(points[:, :DOPPLER]).any(axis=0)
    if filled.any() and not filled.all():
        raise InputError(
            f"column {AXES[filled.argmin()]} has no values; "
            "if the radar does not measure that axis, fill it with 0"
        )


def _check_metres(points: Floats) -> None:
    distance_m = np.median(np.abs(points[:, :DOPPLER]).max(axis=1)) if len(points) else 0
    if distance_m > _FARTHEST_USUAL_M:
        raise InputError(
            f"most points are {distance_m:.0f} m away or more; if the table is not in metres, "
            "put the unit in the names, as in x_mm, y_mm, z_mm"
        )
