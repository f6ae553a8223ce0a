"""The radar's ROM bootloader, on its command UART. Its fields are big-endian."""

import struct
import time
from typing import Protocol

from careradar_tools.technician.steps import Report, StepError

READ_TIMEOUT_S = 0.2

_SYNC = b"\xaa"
_ACK, _NACK = b"\x00\xcc", b"\x00\x33"
_PING, _OPEN, _CLOSE, _STATUS, _WRITE, _ERASE = (
    bytes([code]) for code in b"\x20\x21\x22\x23\x24\x28"
)
_SUCCESS, _BUSY = b"\x40", b"\x4b"
_SERIAL_FLASH, _FIRST_IMAGE = 2, 4
_CHUNK_BYTES = 240

CONNECT_TIMEOUT_S = 30.0
REPLY_TIMEOUT_S = 10.0
_ERASE_TIMEOUT_S = 120.0
_TRIES = 3


class Port(Protocol):
    break_condition: bool

    def read(self, size: int, /) -> bytes: ...

    def write(self, data: bytes, /) -> object: ...

    def reset_input_buffer(self) -> None: ...


class _RomError(Exception):
    """What the bootloader did wrong, as the end of a sentence."""


class RomBootloader:
    def __init__(self, port: Port) -> None:
        self._port = port

    def connect(self, report: Report) -> None:
        report("Waiting for the radar's bootloader (press its reset button)", 0)
        try:
            self._hold_break()
            self._command(_PING)
        except (_RomError, OSError):
            raise StepError(
                "The radar's bootloader does not answer, and nothing was erased. Set the switch to "
                "flashing mode, press reset, and use the radar's command port (the Enhanced one)."
            ) from None

    def replace_image(self, image: bytes, report: Report) -> None:
        try:
            report("Erasing", 0)
            self._command(_ERASE + struct.pack(">3I", _SERIAL_FLASH, 0, 0), _ERASE_TIMEOUT_S)
            self._confirmed(_OPEN + struct.pack(">4I", len(image), _SERIAL_FLASH, _FIRST_IMAGE, 0))
            for at in range(0, len(image), _CHUNK_BYTES):
                report("Writing", at / len(image))
                self._confirmed(_WRITE + image[at : at + _CHUNK_BYTES])
            self._confirmed(_CLOSE + struct.pack(">I", _FIRST_IMAGE))
        except (_RomError, OSError) as error:
            cause = error if isinstance(error, _RomError) else "was disconnected"
            raise StepError(
                f"The radar's bootloader {cause}, so the radar may have no image now. It is not "
                "harmed: press its reset button and repeat this command."
            ) from None

    def _hold_break(self) -> None:
        self._port.reset_input_buffer()
        self._port.break_condition = True
        try:
            # A reset puts stray bytes on the line, so the answer is searched for.
            heard, deadline_s = b"", time.monotonic() + CONNECT_TIMEOUT_S
            while not heard.endswith(_framed(_ACK)):
                heard = heard[-8:] + self._read(1, deadline_s)
        finally:
            self._port.break_condition = False

    def _confirmed(self, payload: bytes) -> None:
        self._command(payload)
        deadline_s = time.monotonic() + REPLY_TIMEOUT_S
        status = _BUSY
        while status == _BUSY and time.monotonic() < deadline_s:
            self._port.write(_SYNC + _framed(_STATUS))
            status = self._reply(REPLY_TIMEOUT_S)
            self._port.write(_ACK[1:])
        if status != _SUCCESS:
            raise _RomError(f"answered command 0x{payload[0]:02X} with status 0x{status.hex()}")

    def _command(self, payload: bytes, timeout_s: float | None = None) -> None:
        # A refused packet was not acted on, so it is safe to send again.
        for _ in range(_TRIES):
            self._port.write(_SYNC + _framed(payload))
            reply = self._reply(timeout_s or REPLY_TIMEOUT_S)
            if reply == _ACK:
                return
            if reply != _NACK:
                break
        raise _RomError(f"refused command 0x{payload[0]:02X}")

    def _reply(self, timeout_s: float) -> bytes:
        deadline_s = time.monotonic() + timeout_s
        header = self._read(3, deadline_s)
        payload = self._read(int.from_bytes(header[:2], "big") - 2, deadline_s)
        if header + payload != _framed(payload):
            raise _RomError("sent a damaged reply")
        return payload

    def _read(self, count: int, deadline_s: float) -> bytes:
        data = b""
        while len(data) < count:
            if time.monotonic() > deadline_s:
                raise _RomError("stopped answering")
            data += self._port.read(count - len(data))
        return data


def _framed(payload: bytes) -> bytes:
    return struct.pack(">HB", len(payload) + 2, sum(payload) & 0xFF) + payload
