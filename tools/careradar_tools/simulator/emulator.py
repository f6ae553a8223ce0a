"""An IWR6843 without threads, ports or a wall clock: bytes go in, and bytes come out."""

import itertools

from careradar.errors import InputError
from careradar.sources.captures import MAGIC
from careradar_shared.antennas import MODELS
from careradar_shared.chirp import ChirpProfile
from careradar_tools.simulator.command_line import CommandLine
from careradar_tools.simulator.faults import Faults
from careradar_tools.simulator.renderer import Renderer
from careradar_tools.simulator.scene import Scene

_UNCONFIGURED_PERIOD_S = 0.05
_FRAME_NUMBER = slice(20, 24)
_OVERRUN = "./objdetdsp.c, line 1023"
_BYTES_SENT_OF_LAST = 36


class Capture:
    """Real bytes from a data UART, cut into frames. Damage and all, they are sent unchanged."""

    def __init__(self, data: bytes) -> None:
        lead, *pieces = data.split(MAGIC)
        if not pieces:
            raise InputError("there is no radar packet in the capture")
        packets = (MAGIC + piece for piece in pieces)
        by_frame = itertools.groupby(packets, key=lambda packet: packet[_FRAME_NUMBER])
        self.frames = [b"".join(group) for _, group in by_frame]
        self.frames[0] = lead + self.frames[0]


class RadarEmulator:
    """It boots when made. Story time passes only in `next_frame` and `pass_time`."""

    def __init__(
        self, source: Scene | Capture, model: str = "isk", faults: Faults | None = None
    ) -> None:
        if model not in MODELS:
            raise InputError(f"there is no radar model '{model}'; choose from {', '.join(MODELS)}")
        self.source = source
        self.model = model
        self.faults = faults or Faults()
        self.t_s = 0.0
        self.boots = 0
        self._held = False
        self._replayed_frames = 0
        self._boot()

    @property
    def running(self) -> bool:
        """Started, and neither halted, hung nor held in reset."""
        return self._cli.running and self._is_awake()

    @property
    def frame_period_s(self) -> float:
        profile = self._cli.profile
        return profile.frame_period_ms / 1e3 if profile else _UNCONFIGURED_PERIOD_S

    @property
    def data_baud(self) -> int:
        """As requested. The wire runs at `chirp.true_baud` of it."""
        return self._cli.data_baud

    @property
    def finished(self) -> bool:
        if isinstance(self.source, Capture):
            return self._replayed_frames == len(self.source.frames)
        return self.t_s >= self.source.duration_s - 1e-6

    def write_cli(self, data: bytes) -> None:
        if self._is_awake():
            self._cli.write(data)

    def read_cli(self) -> bytes:
        return self._cli.read() if self._is_awake() else b""

    def set_reset(self, held: bool) -> None:
        if self._held and not held:
            self.faults.cure()
            self._boot()
        self._held = held

    def pass_time(self, seconds: float) -> None:
        """The story goes on unseen. A capture has no story, and waits."""
        self.t_s += seconds

    def next_frame(self) -> bytes:
        """What the data port sends during the next frame period, which may be nothing."""
        sent, self._cli.data_output = self._cli.data_output, b""
        if self.running and self._cli.profile and not self.finished:
            packets = self._chirp(self._cli.profile)
            sent += b"" if self.faults.lose_frames else packets
        self.t_s += self.frame_period_s
        return sent

    def _is_awake(self) -> bool:
        return not (self._held or self.faults.hung)

    def _boot(self) -> None:
        self.boots += 1
        self._cli = CommandLine(self.model, self.faults.image, self.faults.stray_bytes)
        self._frames_since_boot = 0
        self._rendering: tuple[ChirpProfile, Renderer] | None = None

    def _chirp(self, profile: ChirpProfile) -> bytes:
        if isinstance(self.source, Capture):
            packets, in_time = self.source.frames[self._replayed_frames], True
            self._replayed_frames += 1
        else:
            if self.faults.image == "tracking":
                raise InputError("the tracking image can replay a capture, but not see a scene")
            if self._rendering is None or self._rendering[0] is not profile:
                self._rendering = profile, Renderer(self.source, profile, self.model)
            number = self.faults.first_frame_number + self._frames_since_boot
            packets, in_time = self._rendering[1].frame(self.t_s, number, self.faults)
        self._frames_since_boot += 1

        if self.faults.overrun or not in_time:
            self._cli.halt(_OVERRUN)
            # The halt comes in the middle of sending.
            return packets[: packets.rfind(MAGIC) + len(MAGIC) + _BYTES_SENT_OF_LAST]
        return packets
