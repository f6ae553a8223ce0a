"""The IWR6843's ROM bootloader, as a serial port: a pseudo-terminal cannot carry a break."""

import struct
import time
import zlib
from collections.abc import Callable
from typing import Self

_ACK = bytes.fromhex("0004cc00cc")
_NACK = bytes.fromhex("0004330033")
_SUCCESS, _FAILED, _BUSY = 0x40, 0x44, 0x4B
_MAX_WRITE_BYTES = 240
_IDLE_S = 0.002


class EmulatedRom:
    """`image` is what its flash holds: empty once erased, and new once a whole file is closed."""

    def __init__(self, image: bytes = b"", flashing_mode: bool = True) -> None:
        self.image = image
        self.sent = bytearray()
        """Everything that the host has written."""
        self.spoil: Callable[[bytes], bytes] = bytes
        """What the line does to each write. It may raise OSError, as a pulled cable does."""
        self.busy_polls = 0
        """So many status requests are answered with "in progress"."""
        self.failing_opcode: int | None = None

        self._flashing_mode = flashing_mode
        self._connected = self._in_break = self._awaits_ack = False
        self._input, self._output = bytearray(), bytearray()
        self._file: bytearray | None = None
        self._file_bytes = 0
        self._status = _SUCCESS

    @property
    def break_condition(self) -> bool:
        return self._in_break

    @break_condition.setter
    def break_condition(self, held: bool) -> None:
        self._in_break = held
        if held and self._flashing_mode:
            self._connected, self._awaits_ack = True, False
            self._output += b"\x00" + _ACK  # a reset shows on the line as a zero

    def read(self, size: int) -> bytes:
        data = bytes(self._output[:size])
        del self._output[:size]
        if not data:
            time.sleep(_IDLE_S)
        return data

    def write(self, data: bytes) -> None:
        self.sent += data
        if not self._connected or self._in_break:
            return
        self._input += self.spoil(data)
        if self._awaits_ack and self._input.startswith(b"\xcc"):
            self._awaits_ack = False
            del self._input[0]
        while len(self._input) >= 4 and self._input[0] == 0xAA and not self._awaits_ack:
            length, checksum = struct.unpack_from(">HB", self._input, 1)
            if len(self._input) < length + 2:
                return
            payload = bytes(self._input[4 : length + 2])
            del self._input[: length + 2]
            self._output += self._answer(payload) if sum(payload) % 256 == checksum else _NACK

    def reset_input_buffer(self) -> None:
        self._output.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._input.clear()

    def _answer(self, payload: bytes) -> bytes:
        opcode, fields = payload[0], payload[1:]
        if opcode == 0x23:
            status = _BUSY if self.busy_polls else self._status
            self.busy_polls = max(0, self.busy_polls - 1)
            self._awaits_ack = True
            return bytes([0, 3, status, status])
        if opcode not in (0x20, 0x21, 0x22, 0x24, 0x28):
            return _NACK
        worked = opcode != self.failing_opcode and self._obey(opcode, fields)
        self._status = _SUCCESS if worked else _FAILED
        return _ACK

    def _obey(self, opcode: int, fields: bytes) -> bool:
        if opcode == 0x28 and fields == struct.pack(">3I", 2, 0, 0):
            self.image = b""
        elif opcode == 0x21 and fields[4:] == struct.pack(">3I", 2, 4, 0) and not self.image:
            self._file, self._file_bytes = bytearray(), int.from_bytes(fields[:4], "big")
        elif opcode == 0x24 and self._file is not None and len(fields) <= _MAX_WRITE_BYTES:
            self._file += fields
        elif opcode == 0x22 and fields == struct.pack(">I", 4) and self._is_whole():
            self.image, self._file = bytes(self._file or b""), None
        else:
            return opcode == 0x20
        return True

    def _is_whole(self) -> bool:
        file = self._file or b""
        return len(file) == self._file_bytes and file[-4:] == struct.pack(
            "<I", zlib.crc32(file[:-4])
        )
