"""Plays a file of radar bytes through the whole firmware, on either runtime and without waiting.

    micropython replay.py PROFILE CAPTURE LINK_OUTPUT [REPEATS]

On MicroPython the heap is locked for everything but the slower work, so that any allocation in
the per-frame path raises MemoryError. It prints the heap in use after each repeat.
"""

import gc
import sys

from careradar_device import radar
from careradar_device.firmware import Firmware
from careradar_shared import profiles
from careradar_shared.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_ON_MICROPYTHON = sys.implementation.name == "micropython"
_gc: "Any" = gc
_BYTES_PER_MS = 60


class _AgreeableCli:
    def __init__(self) -> None:
        self._reply = b""

    def set_baud(self, baud: int) -> None:
        pass

    def write(self, data: bytes) -> None:
        self._reply += data + b"Done\n\rmmwDemo:/>"

    def readinto(self, buffer: bytearray) -> int:
        count = min(len(buffer), len(self._reply))
        if count:
            buffer[:count], self._reply = self._reply[:count], self._reply[count:]
        return count


class Replay:
    """It is the firmware's data UART and its clock: time passes as bytes are read."""

    def __init__(self, profile: str, link_output: "Any") -> None:
        self._capture: Any = None
        self._now_ms = 0
        self._ended = False
        self.firmware = Firmware(
            cli=_AgreeableCli(),
            data=self,
            host=_Output(link_output),
            reset_line=None,
            clock=self,
            identity={},
            profile_text=profiles.read(profile),
            model=profile.split("-")[0],
        )
        while self.firmware.radar.state != radar.STREAMING:
            self._now_ms += 10
            self.firmware.step()

    def play(self, capture: "Any") -> None:
        self._capture, self._ended = capture, False
        while not self._ended:
            self.firmware.step()

    def readinto(self, buffer: bytearray) -> int:
        if self._capture is None:
            return 0
        count: int = self._capture.readinto(buffer)
        self._ended = not count
        self._now_ms += count // _BYTES_PER_MS
        return count

    def set_baud(self, baud: int) -> None:
        pass

    def write(self, data: bytes) -> None:
        raise OSError("nothing is ever sent to the data port")

    def ticks_ms(self) -> int:
        return self._now_ms

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier


class _Output:
    def __init__(self, file: "Any") -> None:
        self._file = file

    def readinto(self, buffer: bytearray) -> int:
        return 0

    def send(self, buffer: bytes | bytearray, count: int) -> bool:
        if _ON_MICROPYTHON:
            self._file.write(buffer, count)
        else:
            self._file.write(buffer[:count])
        return True


def _unlocked(micropython: "Any", work: "Callable[..., None]") -> "Callable[..., None]":
    def run(argument: object = None) -> None:
        micropython.heap_unlock()
        if argument is None:
            work()
        else:
            work(argument)
        micropython.heap_lock()

    return run


def _main(profile: str, capture_path: str, output_path: str, repeats: str = "1") -> None:
    micropython = __import__("micropython")
    with open(output_path, "wb") as output:
        replay = Replay(profile, output)
        firmware: Any = replay.firmware
        firmware.sensing.tend = _unlocked(micropython, firmware.sensing.tend)
        firmware._send_status = _unlocked(micropython, firmware._send_status)

        for _ in range(int(repeats)):
            with open(capture_path, "rb") as capture:
                micropython.heap_lock()
                try:
                    replay.play(capture)
                finally:
                    micropython.heap_unlock()
            gc.collect()
            print(_gc.mem_alloc())


if __name__ == "__main__":
    _main(*sys.argv[1:])
