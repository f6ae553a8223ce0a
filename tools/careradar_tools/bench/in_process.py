"""The emulated radar wired to the firmware under CPython: no ports, so it runs on any system."""

import time

from careradar.sources.connections import READ_TIMEOUT_S
from careradar.sources.local_firmware import LocalBoard
from careradar_shared import profiles
from careradar_tools.bench.player import RadarPlayer
from careradar_tools.bench.wire import Wire
from careradar_tools.simulator.emulator import RadarEmulator


class _WiredUart:
    def __init__(self, incoming: Wire, outgoing: Wire) -> None:
        self._incoming = incoming
        self.write = outgoing.send

    def set_baud(self, baud: int) -> None:
        """A wire in memory has no rate."""

    def readinto(self, buffer: bytearray) -> int:
        data = self._incoming.take(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class InProcessConnection:
    """A connection for `LiveSource`. The story moves on while the host reads."""

    name = "CPython firmware, emulated radar"

    def __init__(
        self, emulator: RadarEmulator, speed: float = 20, profile: str = "isk-20fps"
    ) -> None:
        self.radar = RadarPlayer(emulator, speed)
        self._board = LocalBoard(
            cli=_WiredUart(self.radar.replies, self.radar.commands),
            data=_WiredUart(self.radar.data, Wire()),
            reset_line=self,
            profile_text=profiles.read(profile),
            model=profile.split("-")[0],
        )
        self.write = self._board.write

    def hold(self, held: bool) -> None:
        self.radar.hold_reset(held)

    def read(self) -> bytes:
        deadline_s = time.monotonic() + READ_TIMEOUT_S
        while True:
            wait_s = self.radar.advance(may_hurry=True)
            data = self._board.read(timeout_s=0)
            if data or time.monotonic() >= deadline_s:
                return data
            if not (self.radar.commands.waiting or self.radar.replies.waiting):
                time.sleep(wait_s)

    def close(self) -> None:
        """There is no port to give back."""
