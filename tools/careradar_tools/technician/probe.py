"""A short look at a live unit, through the same source that the service uses."""

import time
from collections.abc import Iterator
from typing import Any, Self

from careradar.frames import Fault, Frame
from careradar.sources.live import open_source
from careradar.sources.settings import SourceSettings

Status = dict[str, Any]
"""As `LiveSource.status` gives it."""

# Longer than the watchdog takes to restart a board that was left at its prompt.
BOARD_TIMEOUT_S = 12.0
_RADAR_TIMEOUT_S = 30.0
_NO_FRAMES = Fault("no_frames", "The radar does not get as far as sending frames.")


class Probe:
    """Holds the port until it is closed. `status` is as of the latest frame."""

    def __init__(self, settings: SourceSettings) -> None:
        self.status: Status = {}
        self._source = open_source(settings)
        self._frames = self._source.frames()

    def frames(self) -> Iterator[Frame]:
        """Goes on from where the last call stopped. A blind unit gives frames too."""
        for frame in self._frames:
            self.status = self._source.status()
            yield frame

    def meet_board(self, wait_for_port: bool = False) -> Fault | None:
        """Wait until the firmware has introduced itself, or say why it has not."""
        final = ["link_version", "profile_refused"] + ([] if wait_for_port else ["no_port"])
        deadline_s = time.monotonic() + BOARD_TIMEOUT_S * (2 if wait_for_port else 1)
        for frame in self.frames():
            if self._has_board():
                return None
            if frame.fault and (frame.fault.code in final or time.monotonic() > deadline_s):
                return frame.fault
        return _NO_FRAMES

    def await_radar(self) -> Fault | None:
        """Wait until the radar streams, or the board has given up on it."""
        # The present status may date from before the board took the host's profile.
        return self._await_outcome("uptime_s")

    def restart_radar(self) -> Fault | None:
        self._source.reset_radar()
        return self._await_outcome("radar_resets")

    def _await_outcome(self, counter: str) -> Fault | None:
        before = self.status.get(counter)
        deadline_s = time.monotonic() + _RADAR_TIMEOUT_S
        for frame in self.frames():
            status = self.status
            if self._has_board() and status[counter] != before:
                if status["fault_code"] not in (None, "radar_restarting"):
                    return Fault(status["fault_code"], status["fault_reason"])
                if status["fault_code"] is None and status["frames"]:
                    return None
            if time.monotonic() > deadline_s or (frame.fault and frame.fault.code == "no_port"):
                return frame.fault or _NO_FRAMES
        return _NO_FRAMES

    def _has_board(self) -> bool:
        return "firmware" in self.status and "uptime_s" in self.status

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._source.close()
        for _frame in self._frames:
            pass
