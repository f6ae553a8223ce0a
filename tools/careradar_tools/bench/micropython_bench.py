"""Emulated radar, real MicroPython, and a serial port that the host opens as it would a Pico's."""

import contextlib
import json
import select
import tempfile
from pathlib import Path
from typing import Any

from careradar_device.settings import DEFAULT_PINS
from careradar_tools.bench.board import EmulatedBoard
from careradar_tools.bench.interpreter import find_micropython, stage_firmware
from careradar_tools.bench.running import RunningBench
from careradar_tools.bench.terminal import Terminal, deliver, read_waiting
from careradar_tools.bench.wire import Wire
from careradar_tools.simulator.emulator import RadarEmulator

_DATA_UART = 1
# The host's USB driver holds about this much for a program that has stopped reading.
_HOST_BUFFER_BYTES = 64 * 1024


class MicroPythonBench(RunningBench):
    """The board powers up when the host first speaks, so that the host misses none of the story.

    A `blank` board has MicroPython and no files.
    """

    def __init__(
        self,
        emulator: RadarEmulator,
        speed: float = 20,
        board_settings: dict[str, Any] | None = None,
        blank: bool = False,
    ) -> None:
        super().__init__(emulator, speed)
        found = find_micropython()
        self.name = f"MicroPython {found[1] if found else '(missing)'} (unix port), emulated radar"

        self._temporary = tempfile.TemporaryDirectory(prefix="careradar-bench-")
        self._devices = Path(self._temporary.name)
        self.board = EmulatedBoard(self._devices / "flash")
        if not blank:
            stage_firmware(self.board.folder)
        if board_settings:
            (self.board.folder / "unit.json").write_text(json.dumps(board_settings))

        self.to_host, self.to_board = Wire(4), Wire(5)
        self.port_pattern = str(self._devices / "ttyACM*")
        """A `port` setting that finds the board under any name."""
        self._host: Terminal | None = None
        self._plugs = 0
        self._offer_port()

    def unplug(self) -> None:
        """Pull the USB cable, which also powers the board."""
        with self.lock:
            self.board.power_off()
            if self._host:
                Path(self.port).unlink()
                self._host.close()
                self._host = None

    def plug_in(self) -> None:
        """Put the cable back. The port has a new name, as it has while the old one is held."""
        with self.lock:
            self.unplug()
            self._offer_port()
            self.reboot_board()

    def reboot_board(self) -> None:
        with self.lock:
            for wire in (self.to_host, self.to_board, self.radar.replies, self.radar.data):
                wire.take()
            self.board.power_on()

    def _offer_port(self) -> None:
        self.port = str(self._devices / f"ttyACM{self._plugs}")
        self._plugs += 1
        self._enumerate()

    def _enumerate(self) -> None:
        self._host = Terminal()
        Path(self.port).symlink_to(self._host.path)

    def _step(self) -> float:
        board, radar = self.board, self.radar
        for pin, level in board.poll():
            if pin == str(DEFAULT_PINS["nreset"]):
                radar.hold_reset(level == 0)
        if board.wants_reset:
            # A chip that restarts leaves the USB bus, and comes back.
            self.unplug()
            self._enumerate()
            self.reboot_board()
        radar.receiver_baud = board.bauds.get(_DATA_UART)

        radar.commands.send(read_waiting(board.cli.fileno()))
        wait_s = radar.advance(may_hurry=bool(board.process) and not self.to_host.waiting)
        deliver(radar.replies, board.cli.fileno())
        deliver(radar.data, board.data.fileno())

        if self._host:
            self.to_board.send(read_waiting(self._host.fileno()))
            if self.to_board.waiting and not board.boots:
                board.power_on()
            if board.listening:
                deliver(self.to_board, board.usb.fileno())
            if len(self.to_host.waiting) < _HOST_BUFFER_BYTES:
                self.to_host.send(read_waiting(board.usb.fileno()))
            deliver(self.to_host, self._host.fileno())
        return wait_s

    def _wait(self, wait_s: float) -> None:
        board, host = self.board, self._host
        readable, writable = [board.signals, board.cli], []
        if self.radar.data.waiting:
            writable.append(board.data)
        if host:
            readable.append(host)
            if len(self.to_host.waiting) < _HOST_BUFFER_BYTES:
                readable.append(board.usb)
            if self.to_host.waiting:
                writable.append(host)
        # Another thread may pull the cable meanwhile.
        with contextlib.suppress(OSError):
            select.select(readable, writable, [], wait_s)

    def _close(self) -> None:
        self.unplug()
        self.board.close()
        self._temporary.cleanup()
