"""Which boards are plugged in, blank ones included."""

import glob
import time
from dataclasses import dataclass
from pathlib import Path

from careradar.errors import InputError
from careradar.sources.serial_ports import (
    BOARD_USB_IDS,
    PortError,
    find_board,
    open_port,
    usb_ports,
)
from careradar_tools.technician.flash import uf2
from careradar_tools.technician.steps import Report, StepError

POLL_S = 0.2
_RESTART_TIMEOUT_S = 30.0


@dataclass(frozen=True)
class Finder:
    port: str = "auto"
    micropython: uf2.Uf2 | None = None
    drive: Path | None = None
    """Where a blank board is mounted, if that cannot be found."""

    def ports(self) -> list[str]:
        boards = usb_ports(BOARD_USB_IDS)
        if self.port == "auto":
            return boards
        # On Windows, a port is not a file.
        return [self.port] if self.port in boards else sorted(glob.glob(self.port))

    def drives(self) -> list[Path]:
        return uf2.find_drives(self.drive)

    def the_board(self, report: Report) -> str:
        """The port of the only board, once it has MicroPython."""
        drives = self.drives()
        if self.drive and not drives:
            raise InputError(f"{self.drive} is not the drive of a blank Pico or Pico 2")
        if self.micropython and len(drives) > 1:
            names = ", ".join(map(str, drives))
            raise InputError(f"Several blank boards are plugged in ({names}): give --drive.")
        if self.micropython and drives:
            return self.install_micropython(drives[0], report)

        if not self.ports() and drives:
            raise InputError(f"The board at {drives[0]} is blank: give --uf2 a MicroPython file.")
        if not self.ports() and self.micropython:
            raise InputError(
                "No blank board is found: plug it in with BOOTSEL held, and mount its drive or "
                "name that with --drive."
            )
        if self.micropython:
            report("The board has MicroPython, and keeps it unless plugged in with BOOTSEL held", 0)
        return find_board(self.port)

    def install_micropython(self, drive: Path, report: Report) -> str:
        """Returns the port with which the board comes back."""
        assert self.micropython
        report("Installing MicroPython", 0)
        others = set(self.ports())
        uf2.install(self.micropython, drive)

        problem = "The board did not come back with MicroPython: plug it in again and repeat."
        deadline_s = time.monotonic() + _RESTART_TIMEOUT_S
        while time.monotonic() < deadline_s:
            time.sleep(POLL_S)
            for port in set(self.ports()) - others:
                # A new port has neither its owner nor its permissions for a moment.
                try:
                    open_port(port, timeout_s=0).close()
                except PortError as error:
                    problem = str(error)
                else:
                    return port
        raise StepError(problem)
