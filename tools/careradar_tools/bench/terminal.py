"""A pseudo-terminal that behaves like a serial port. POSIX only."""

import contextlib
import os
import termios
import tty

from careradar_tools.bench.wire import Wire

_READ_BYTES = 64 * 1024


class Terminal:
    """The bench holds one end; whoever opens `path` has the other."""

    def __init__(self) -> None:
        # The far end stays open here too, so that ours survives its user's coming and going.
        self._near, self.far = os.openpty()
        self.path = os.ttyname(self.far)
        os.set_blocking(self._near, False)
        tty.setraw(self.far)
        # MicroPython reads until its buffer is full, unless a read may return nothing.
        attributes = termios.tcgetattr(self.far)
        attributes[6][termios.VMIN] = 0
        termios.tcsetattr(self.far, termios.TCSANOW, attributes)

    def fileno(self) -> int:
        return self._near

    def discard_unread(self) -> None:
        termios.tcflush(self.far, termios.TCIFLUSH)

    def close(self) -> None:
        os.close(self._near)
        os.close(self.far)


def read_waiting(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, _READ_BYTES)
    except BlockingIOError:
        return b""


def deliver(wire: Wire, descriptor: int) -> None:
    """Pass on as much as the port will take."""
    if wire.waiting:
        with contextlib.suppress(BlockingIOError):
            wire.take(os.write(descriptor, wire.waiting))
