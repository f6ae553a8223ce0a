"""The board's firmware, run by the host: for captures, and for a radar on the host's own USB."""

import itertools
import platform
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from careradar.errors import InputError
from careradar.frames import Frame, Sensor
from careradar.sources.captures import MAX_PACKET_BYTES, packets
from careradar.sources.measurements import MeasurementReader, describe_sensor
from careradar_device import sensing
from careradar_device.firmware import Firmware
from careradar_shared import link
from careradar_shared.chirp import ChirpProfile
from careradar_shared.ti_packets import TLV_FULL_MAP, PacketParser

if TYPE_CHECKING:
    from careradar_device.ports import ResetLine, Uart

_MAX_CAPTURE_POINTS = 2000
_IDLE_S = 0.002


def capture_frames(
    chunks: Iterable[bytes],
    profile: ChirpProfile | None,
    model: str | None = None,
    fps: float | None = None,
) -> Iterator[Frame]:
    """Replay the bytes of a radar's data UART through the firmware and the link.

    `fps` serves where there is no profile, and gives points only.
    """
    stream = packets(chunks, PacketParser(MAX_PACKET_BYTES))
    first = next(stream, None)
    if first is None:
        raise InputError("there is no whole radar packet in it")
    reader = MeasurementReader(_capture_sensor(first, profile, model, fps), profile)

    size = sensing.payload_bytes(_MAX_CAPTURE_POINTS)
    decoder = link.Decoder(size)
    frames: list[Frame] = []

    def receive(wire: bytearray, count: int) -> None:
        for _, payload in decoder.feed(bytes(wire[:count])):
            frames.extend(reader.read(payload))

    board = sensing.Sensing(profile, link.Encoder(size), receive, _MAX_CAPTURE_POINTS)
    for packet in itertools.chain([first], stream):
        board.take(packet)
        board.tend(packet)
        yield from frames
        frames.clear()
    board.flush()
    yield from frames


def _capture_sensor(
    first: PacketParser, profile: ChirpProfile | None, model: str | None, fps: float | None
) -> Sensor:
    if profile is None:
        if first.from_vital_signs_lab:
            raise InputError("it holds range bins and no points, so it needs --radar-cfg FILE")
        if fps is None:
            raise InputError("a radar capture has no clock: give --radar-cfg FILE, or --fps")
        return Sensor(fps, has_chests=False)

    if model is None and first.tlv_at(TLV_FULL_MAP) >= 0:
        model = "aop"
    sensor = describe_sensor(profile, model, sends_map=first.from_vital_signs_lab)
    return replace(sensor, frame_rate_hz=fps) if fps else sensor


class _Clock:
    def ticks_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier


class _Mailbox:
    """The firmware's USB port, when there is no USB."""

    def __init__(self) -> None:
        self.to_board = bytearray()
        self.to_host = bytearray()

    def readinto(self, buffer: bytearray) -> int:
        count = min(len(buffer), len(self.to_board))
        buffer[:count] = self.to_board[:count]
        del self.to_board[:count]
        return count

    def send(self, buffer: bytes | bytearray, count: int) -> bool:
        self.to_host += buffer[:count]
        return True


class LocalBoard:
    """Looks like a board on a serial port. The firmware runs while `read` waits."""

    def __init__(
        self,
        cli: "Uart",
        data: "Uart",
        reset_line: "ResetLine | None",
        profile_text: str,
        model: str,
    ) -> None:
        self._usb = _Mailbox()
        self._firmware = Firmware(
            cli=cli,
            data=data,
            host=self._usb,
            reset_line=reset_line,
            clock=_Clock(),
            identity={"board": f"host ({platform.machine()})", "serial": "", "unit_id": ""},
            profile_text=profile_text,
            model=model,
        )

    def read(self, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        while True:
            busy = self._firmware.step()
            if self._usb.to_host or time.monotonic() >= deadline:
                break
            if not busy:
                time.sleep(_IDLE_S)
        data = bytes(self._usb.to_host)
        self._usb.to_host.clear()
        return data

    def write(self, data: bytes) -> None:
        self._usb.to_board += data
