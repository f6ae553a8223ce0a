"""Finding and opening serial ports, with one helpful sentence for each way that can fail."""

import errno
import glob
from collections.abc import Collection

import serial
from serial.tools import list_ports

BOARD_USB_IDS = {(0x2E8A, 0x0005)}  # MicroPython on an RP2040 or RP2350
RADAR_USB_IDS = {(0x10C4, 0xEA70), (0x0451, 0xBEF3)}  # the EVMs' CP2105 and XDS110 bridges

_WRITE_TIMEOUT_S = 1.0


class PortError(OSError):
    """A port cannot be found or opened. The message says what to do."""


def usb_ports(usb_ids: Collection[tuple[int, int]], serial_number: str | None = None) -> list[str]:
    """Matching ports, with those of one device in the order of its interfaces."""
    found = [
        port
        for port in list_ports.comports()
        if (port.vid, port.pid) in usb_ids
        and (serial_number is None or (port.serial_number or "").lower() == serial_number.lower())
    ]
    found.sort(key=lambda port: (port.location or "", port.device))
    return [port.device for port in found]


def usb_serial_number(device: str) -> str | None:
    return next(
        (port.serial_number for port in list_ports.comports() if port.device == device), None
    )


def find_board(port: str = "auto", serial_number: str | None = None) -> str:
    if port == "auto":
        found = usb_ports(BOARD_USB_IDS, serial_number)
        absent = "No companion board is plugged in: check that its USB cable carries data."
    elif "*" in port:
        found = sorted(glob.glob(port))
        absent = f"No port matches {port}: check the board's USB cable."
    else:
        return port

    if not found:
        raise PortError(absent)
    if len(found) > 1:
        raise PortError(
            f"Several boards are plugged in ({', '.join(found)}): name one by its port or serial."
        )
    return found[0]


def find_radar(port: str, data_port: str, serial_number: str | None = None) -> tuple[str, str]:
    """The command port and the data port."""
    if "auto" not in (port, data_port):
        return port, data_port
    found = usb_ports(RADAR_USB_IDS, serial_number)
    if len(found) < 2:
        raise PortError("No radar is plugged in: check its USB cable.")
    if len(found) > 2:
        raise PortError(f"Several radars are plugged in ({', '.join(found)}): name one's ports.")
    return (found[0] if port == "auto" else port, found[1] if data_port == "auto" else data_port)


def open_port(device: str, timeout_s: float, baud: int = 115200) -> serial.Serial:
    try:
        return serial.Serial(
            device, baud, timeout=timeout_s, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )
    except (OSError, ValueError) as error:
        raise PortError(_explain(device, error)) from error


def _explain(device: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    # Windows gives no error number, and calls a port in use "Access is denied".
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"There is no port {device}: check the USB cable and the port's name."
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{device} is in use: stop the careradar service or terminal that has it open."
    if number in (errno.EACCES, errno.EPERM):
        return f"You may not open {device}: join the 'dialout' group, then log in again."
    return f"{device} cannot be opened as a serial port: {error}"
