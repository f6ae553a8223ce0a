"""The companion board: real MicroPython in a process of its own, with terminals for its ports."""

import os
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from careradar_tools.bench.interpreter import find_micropython
from careradar_tools.bench.terminal import Terminal, read_waiting


class EmulatedBoard:
    """`folder` is its file system. It restarts when its watchdog runs out, as the chip does."""

    def __init__(self, folder: Path, arguments: Sequence[str] = ("main.py",)) -> None:
        self.folder = folder
        self.usb, self.cli, self.data, self.signals = (Terminal() for _ in range(4))
        self.pins: dict[str, int] = {}
        self.bauds: dict[int, int] = {}
        self.boots = 0
        self.process: subprocess.Popen[bytes] | None = None

        self._arguments = arguments
        self._heard = b""
        self._watchdog_due_s: float | None = None

    def power_on(self) -> None:
        found = find_micropython()
        if found is None:
            raise RuntimeError("there is no MicroPython with viper on this machine")
        self.power_off()
        for terminal in (self.usb, self.cli, self.data):
            terminal.discard_unread()

        ports = {"BENCH_UART0": self.cli, "BENCH_UART1": self.data, "BENCH_SIGNALS": self.signals}
        self.process = subprocess.Popen(
            [found[0], *self._arguments],
            cwd=self.folder,
            env=os.environ | {name: terminal.path for name, terminal in ports.items()},
            stdin=self.usb.far,
            stdout=self.usb.far,
            stderr=self.usb.far,
            # A Ctrl-C in the user's terminal is for the bench, which then powers the board off.
            start_new_session=True,
        )
        self.boots += 1

    def power_off(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()
        self.process = self._watchdog_due_s = None
        read_waiting(self.signals.fileno())
        self._heard = b""

    def poll(self) -> list[tuple[str, int]]:
        """Take in what the board has signalled. Returns the pin levels it set, in order."""
        *lines, self._heard = (self._heard + read_waiting(self.signals.fileno())).split(b"\n")
        levels = []
        for line in lines:
            match line.decode().split():
                case ["pin", name, level]:
                    levels.append((name, int(level)))
                case ["baud", number, baud]:
                    self.bauds[int(number)] = int(baud)
                case ["watchdog", timeout_ms]:
                    self._watchdog_due_s = time.monotonic() + int(timeout_ms) / 1000
                case ["reset"]:
                    self._watchdog_due_s = 0.0
        self.pins.update(levels)

        if self._watchdog_due_s is not None and time.monotonic() > self._watchdog_due_s:
            self.power_on()
        return levels

    def close(self) -> None:
        self.power_off()
        for terminal in (self.usb, self.cli, self.data, self.signals):
            terminal.close()
