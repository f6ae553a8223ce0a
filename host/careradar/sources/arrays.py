"""Frames from rows of numbers: the common end of point tables and chest tables."""

from collections.abc import Iterable, Iterator

import numpy as np

from careradar.frames import NO_POINTS, Complexes, Fault, Floats, Frame, Gate, Sensor

# A chest table that skips this long was not measuring.
_CHEST_GAP_S = 0.5
_BLIND_FRAME_S = 0.25
# Hours of an empty room need only enough frames for time to pass.
_FULL_RATE_GAP_S = 300.0
_IDLE_FRAME_S = 0.5
_MISSING = Fault("missing_data", "The recording has no chest signal here.")
# Even a chest that has stopped breathing has noise, so exact repeats mean a stuck sensor.
_STUCK_S = 5.0
_STUCK = Fault("frozen_map", "The chest signal is stuck at one value.")


def point_frames(
    clouds: Iterable[tuple[float, Floats]], frame_rate_hz: float, burst_s: float = 0.0
) -> Iterator[Frame]:
    """Frames from (time, points) pairs. Tables leave out empty frames, so they are put back.

    If frames were stamped in bursts, `burst_s` apart, a step that long hides no frame.
    """
    sensor = Sensor(frame_rate_hz, has_chests=False)
    period_s = 1 / frame_rate_hz
    longest_step_s = max(1.75 * period_s, 1.25 * burst_s)
    previous_s: float | None = None
    for t_s, points in clouds:
        if previous_s is not None and t_s - previous_s > longest_step_s:
            for empty_s in _times_between(previous_s, t_s, period_s):
                yield Frame(empty_s, sensor, points=NO_POINTS)
        yield Frame(t_s, sensor, points=points)
        previous_s = t_s


def _times_between(start_s: float, end_s: float, period_s: float) -> Iterator[float]:
    t_s = start_s + period_s
    while end_s - t_s > 0.75 * period_s:
        yield t_s
        t_s += period_s if t_s - start_s < _FULL_RATE_GAP_S else max(period_s, _IDLE_FRAME_S)


def chest_frames(
    samples: Iterable[tuple[float, Floats | Complexes]], rate_hz: float, carrier_ghz: float = 60.0
) -> Iterator[Frame]:
    """Frames from (time, channels) pairs: real channels are millimetres, complex ones I/Q."""
    sensor = Sensor(rate_hz, carrier_ghz, has_points=False)
    previous_s: float | None = None
    interrupted = False
    last_values, changed_s = b"", 0.0
    for t_s, channels in samples:
        while previous_s is not None and t_s - previous_s > _CHEST_GAP_S:
            previous_s += _BLIND_FRAME_S
            interrupted = True
            yield Frame(previous_s, sensor, fault=_MISSING)
        previous_s = t_s

        if (values := channels.tobytes()) != last_values:
            last_values, changed_s = values, t_s
        missing = not np.isfinite(channels).any()
        if missing or t_s - changed_s > _STUCK_S:
            interrupted = True
            yield Frame(t_s, sensor, fault=_MISSING if missing else _STUCK)
            continue

        if channels.dtype.kind == "c":
            gate = Gate(1, None, None, iq=channels.astype(complex), rebased=interrupted)
        else:
            gate = Gate(1, None, channels.real, rebased=interrupted)
        interrupted = False
        yield Frame(t_s, sensor, gates=(gate,))
