"""The two ways to reach the firmware: on a board over USB, or on this host beside a USB radar."""

import contextlib
import os
from typing import Protocol

import serial

from careradar.sources import serial_ports
from careradar.sources.local_firmware import LocalBoard
from careradar.sources.settings import SourceSettings, load_profile

READ_TIMEOUT_S = 0.1


class Connection(Protocol):
    """A byte stream that carries the board link. Any method may raise OSError."""

    name: str

    def read(self) -> bytes:
        """What has arrived, after waiting at most `READ_TIMEOUT_S` for anything."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class BoardConnection:
    def __init__(self, device: str) -> None:
        self.name = device
        self._port = serial_ports.open_port(device, READ_TIMEOUT_S)

    def read(self) -> bytes:
        return self._port.read(max(1, self._port.in_waiting))

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def close(self) -> None:
        self._port.close()


class BoardFinder:
    """Opens the board, and knows it again when it comes back under another name."""

    def __init__(self, settings: SourceSettings) -> None:
        self._port = settings.port
        self._serial_number = settings.serial

    def __call__(self) -> Connection:
        moved = self._serial_number and "*" not in self._port and not os.path.exists(self._port)
        device = serial_ports.find_board("auto" if moved else self._port, self._serial_number)
        connection = BoardConnection(device)
        self._serial_number = self._serial_number or serial_ports.usb_serial_number(device)
        return connection


class _SerialUart:
    def __init__(self, port: serial.Serial) -> None:
        self._port = port

    def set_baud(self, baud: int) -> None:
        # The EVM's bridge is made for the nominal rates, and offers little in between.
        try:
            self._port.baudrate = baud
        except ValueError as error:
            raise serial_ports.PortError(
                f"{self._port.port} cannot run at {baud} baud: use a 10 frames/s profile."
            ) from error

    def readinto(self, buffer: bytearray) -> int | None:
        return self._port.readinto(buffer)

    def write(self, data: bytes) -> None:
        self._port.write(data)


class RadarConnection:
    """USB has no NRESET line, so a halted radar stays a fault until someone resets it."""

    def __init__(self, settings: SourceSettings) -> None:
        model = settings.chosen_model("isk")
        # The fast data port is beyond the EVM's USB bridge.
        profile = load_profile(settings.profile or f"{model}-10fps")
        devices = serial_ports.find_radar(settings.port, settings.data_port, settings.serial)
        self.name = " and ".join(devices)

        with contextlib.ExitStack() as opened:
            cli, data = (
                _SerialUart(opened.enter_context(serial_ports.open_port(device, timeout_s=0)))
                for device in devices
            )
            self._board = LocalBoard(cli, data, None, profile.text(), model)
            self._ports = opened.pop_all()

    def read(self) -> bytes:
        return self._board.read(READ_TIMEOUT_S)

    def write(self, data: bytes) -> None:
        self._board.write(data)

    def close(self) -> None:
        self._ports.close()
