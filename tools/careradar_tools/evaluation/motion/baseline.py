"""The plain fall detector: no tracking, only the median height of each frame."""

import bisect
import statistics

import numpy as np

from careradar.motion.geometry import to_room
from careradar_tools.evaluation.motion.recordings import Recording

_DROP_M = 0.6
_WINDOW_S, _GAP_S = 1.0, 0.5
_SAME_ALARM_S = 5.0


def height_drops(recording: Recording) -> int:
    """How often one second's height is `_DROP_M` above that of the second after a short gap."""
    seen = [frame for frame in recording.frames if frame.points is not None and len(frame.points)]
    times_s = [frame.t_s for frame in seen]
    heights_m = [
        statistics.median(to_room(np.asarray(frame.points), recording.mount)[:, 2].tolist())
        for frame in seen
    ]

    def window(start_s: float) -> list[float]:
        return heights_m[
            bisect.bisect(times_s, start_s) : bisect.bisect(times_s, start_s + _WINDOW_S)
        ]

    alarms, last_s = 0, -np.inf
    for t_s in times_s:
        before, after = window(t_s - _WINDOW_S), window(t_s + _GAP_S)
        if before and after and statistics.median(before) - statistics.median(after) > _DROP_M:
            alarms += t_s - last_s > _SAME_ALARM_S
            last_s = t_s
    return int(alarms)
