"""A recording, played again and again in place of a board."""

import dataclasses
import itertools
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from careradar.analysis import Analyzer
from careradar.frames import Frame
from careradar.sources.reading import ReadOptions


class LoopedSource:
    def __init__(self, recording: Path, duration_s: float, frame_wait_s: float = 0.0) -> None:
        self.t_s = 0.0
        self._recording = recording
        self._duration_s = duration_s
        self._frame_wait_s = frame_wait_s

    def frames(self) -> Iterator[Frame]:
        for lap in itertools.count():
            start_s = self.t_s
            with Analyzer(ReadOptions()).open(str(self._recording)) as analysis:
                for frame in analysis.frames:
                    if self.t_s >= self._duration_s:
                        return
                    self.t_s = start_s + frame.t_s + 1 / frame.sensor.frame_rate_hz
                    for gate in frame.gates or ():
                        # A gate's id is never used again.
                        gate.id += 1000 * lap
                    if self._frame_wait_s:
                        time.sleep(self._frame_wait_s)
                    yield dataclasses.replace(frame, t_s=self.t_s)

    def status(self) -> dict[str, Any]:
        return {}

    def reset_radar(self) -> None:
        """There is no radar."""

    def close(self) -> None:
        self._duration_s = 0.0
