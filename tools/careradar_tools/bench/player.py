"""Gives the radar emulator a clock and wires."""

import heapq
import itertools
import time
from collections.abc import Callable

from careradar_shared.chirp import true_baud
from careradar_tools.bench.wire import Wire
from careradar_tools.simulator.emulator import RadarEmulator

_IDLE_S = 0.02
_BAUD_TOLERANCE = 0.025
_MAX_WAITING_BYTES = 256 * 1024


class RadarPlayer:
    """Plays up to `speed` times faster than real time while the receivers keep up.

    Otherwise, and while the radar is stopped, the story passes in real time. The firmware's and
    the host's time-outs then mean what they would in a room.
    """

    def __init__(self, emulator: RadarEmulator, speed: float) -> None:
        self.emulator = emulator
        self.speed = speed
        self.commands, self.replies, self.data = Wire(1), Wire(2), Wire(3)
        self.reset_connected = True
        self.receiver_baud: int | None = None
        """What the board's data UART is set to, where that is known."""

        self._played_s: float | None = None
        self._cues: list[tuple[float, int, Callable[[], object]]] = []
        self._cue_numbers = itertools.count()

    def at(self, t_s: float, action: Callable[[], object]) -> None:
        """Do something when the story reaches this time."""
        heapq.heappush(self._cues, (t_s, next(self._cue_numbers), action))

    def hold_reset(self, held: bool) -> None:
        if self.reset_connected:
            self.emulator.set_reset(held)

    def advance(self, may_hurry: bool) -> float:
        """Do what is due. Returns how long nothing more will be."""
        emulator = self.emulator
        if self.commands.waiting:
            emulator.write_cli(self.commands.take())
        wait_s = self._play(may_hurry and not self.data.waiting)
        self.replies.send(emulator.read_cli())
        while self._cues and self._cues[0][0] <= emulator.t_s:
            heapq.heappop(self._cues)[2]()
        return wait_s

    def _play(self, hurry: bool) -> float:
        emulator, now_s = self.emulator, time.monotonic()
        if emulator.finished or not emulator.running:
            # The story begins with the first frame, however long the unit takes to start.
            if self._played_s is not None:
                emulator.pass_time(now_s - self._played_s)
                self._played_s = now_s
            return _IDLE_S

        period_s = emulator.frame_period_s / (self.speed if hurry else 1)
        due_s = now_s if self._played_s is None else self._played_s + period_s
        if now_s < due_s:
            return min(due_s - now_s, _IDLE_S)

        # A late frame is made up for, but not a long stall.
        self._played_s = max(due_s, now_s - _IDLE_S)
        packets = emulator.next_frame()
        if self.receiver_baud:
            error = self.receiver_baud / true_baud(emulator.data_baud) - 1
            self.data.garbled = abs(error) > _BAUD_TOLERANCE
        if len(self.data.waiting) < _MAX_WAITING_BYTES:
            self.data.send(packets)
        return 0.0
