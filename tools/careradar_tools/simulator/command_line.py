"""The command line of TI's images: its echo, its replies and its refusals."""

from careradar_shared import chirp_limits, ti_commands
from careradar_shared.chirp import DEFAULT_DATA_BAUD, ChirpProfile, Command, ProfileError

PROMPT = "mmwDemo:/>"

_MAX_LINE_BYTES = 255
_MAX_WORDS = 40
_CHIPS = {"isk": "xWR68xx", "aop": "xWR64xx"}
_VERSIONS = {"older": "03.03.00.03", "standard": "03.05.00.04", "newer": "03.06.00.00"}
_FIXED_AT_FIRST_START = ("channelCfg", "adcCfg", "lowPower")
# `flushCfg` forgets only these.
_FRONT_END = ("profileCfg", "chirpCfg", "frameCfg", "advFrameCfg", "subFrameCfg")
_ALLOWED_WHILE_RUNNING = (
    "cfarCfg",
    "cfarFovCfg",
    "aoaFovCfg",
    "clutterRemoval",
    "guiMonitor",
    "multiObjBeamForming",
    "calibDcRangeSig",
    "extendedMaxVelocity",
    "compRangeBiasAndRxChanPhase",
    "measureRangeBiasAndRxChanPhase",
)


class _Refusal(Exception):
    """The command fails, with this reason."""


class CommandLine:
    """One boot of the radar. `profile` is what it chirps, or last chirped."""

    def __init__(self, model: str, image: str, stray_bytes: bytes = b"") -> None:
        self.running = False
        self.halted = False
        self.profile: ChirpProfile | None = None
        self.data_baud = DEFAULT_DATA_BAUD
        self.data_output = b""
        """What a command has sent on the data port."""

        self._model = model
        self._image = image
        self._line = bytearray(stray_bytes)
        self._settings: list[Command] = []
        self._sent_since_stop: set[str] = set()
        self._output = ""
        self._greet()

    def write(self, data: bytes) -> None:
        for at, byte in enumerate(data):
            if self.halted:
                return
            if byte not in b"\r\n":
                self._output += chr(byte)
                self._line.append(byte)
                continue

            line, self._line = self._line[:_MAX_LINE_BYTES].decode("latin-1"), bytearray()
            self._output += "\n"
            self._obey([word for word in line.split(" ") if word][:_MAX_WORDS])
            if not self.halted:
                self._output += PROMPT
            if line and data[at + 1 :]:
                # Nothing is buffered, so what arrives while a command is carried out is lost.
                return

    def read(self) -> bytes:
        output, self._output = self._output, ""
        return output.encode("latin-1")

    def halt(self, where: str) -> None:
        self._say(f"Exception: {where}.")
        self.running, self.halted = False, True

    def _greet(self) -> None:
        if self._image == "tracking":
            self._output += PROMPT
            return
        for line in (
            "*" * 42,
            f"{_CHIPS[self._model]} MMW Demo {_VERSIONS[self._image]}",
            "*" * 42,
        ):
            self._say(line)
        self._output += PROMPT

    def _say(self, line: str) -> None:
        self._output += line + "\n\r"

    def _obey(self, words: list[str]) -> None:
        if not words:
            return
        command = Command(0, words)
        if command.name.startswith("%"):
            self._say("Skipped")
        elif not self._knows(command.name):
            self._say(f"'{command.name}' is not recognized as a CLI command")
        else:
            try:
                self._carry_out(command)
            except (_Refusal, ProfileError) as refusal:
                self._say(f"Error: {refusal}")
                self._say("Error -1")
            else:
                if not self.halted:
                    self._say("Done")

    def _knows(self, name: str) -> bool:
        if self._image == "tracking":
            return name in ti_commands.COMMON or name in ti_commands.TRACKING
        if (name, self._model) == ("bpmCfg", "aop") or (name, self._image) == (
            "calibData",
            "older",
        ):
            return False
        return name in ti_commands.COMMON or name in ti_commands.OUT_OF_BOX

    def _carry_out(self, command: Command) -> None:
        wanted = ti_commands.value_count(command.name)
        if wanted is not None and len(command.words) != wanted:
            raise _Refusal("Invalid usage of the CLI command")

        if command.name == "sensorStart":
            self._start(resume=command.words == ["0"])
        elif command.name == "sensorStop":
            self._stop()
        elif command.name == "queryDemoStatus":
            state = 2 if self.running else 3 if self.profile else 0
            self._say(f"Sensor State: {state}")
            self._say(f"Data port baud rate: {self.data_baud}")
        elif command.name == "version":
            self._say(f"Platform                : {_CHIPS[self._model]}")
        elif self.running and command.name not in _ALLOWED_WHILE_RUNNING:
            self._say("Ignored: This command is not allowed after sensor has started")
        elif command.name == "flushCfg":
            self._settings = [each for each in self._settings if each.name not in _FRONT_END]
        elif command.name == "configDataPort":
            self._set_data_port(*command.numbers(2))
        else:
            self._set(command)

    def _set_data_port(self, baud: float, acknowledge: float) -> None:
        if not 1 <= baud <= chirp_limits.MAX_DATA_BAUD:
            self._say(f"Ignored: Invalid baud rate ({baud:.0f}) specified")
            return
        self.data_baud = int(baud)
        if acknowledge:
            self.data_output += b"\xff" * 16

    def _set(self, command: Command) -> None:
        # The flash address of calibData is hexadecimal.
        values = [] if command.name == "calibData" else command.numbers(0)
        if command.name == "chirpCfg":
            defined = [each.numbers(1)[0] for each in self._settings if each.name == "profileCfg"]
            if values[2] not in defined:
                raise _Refusal("The chirp's profile is not defined")
        self._settings.append(command)
        self._sent_since_stop.add(command.name)
        if self.running:
            self.profile = self._configured()

    def _stop(self) -> None:
        if not self.running:
            self._say("Ignored: Sensor is already stopped")
            return
        self.running = False
        self._sent_since_stop.clear()
        # Users of the tracking image find that once stopped, it answers only to a reset.
        self.halted = self._image == "tracking"

    def _start(self, resume: bool) -> None:
        if self.running:
            self._say("Ignored: Sensor is already started")
            return
        if resume:
            if self.profile is None or self._sent_since_stop:
                raise _Refusal('"sensorStart 0" needs an earlier start, and no settings since')
            self.running = True
            return

        if not self._sent_since_stop.issuperset(self._required()):
            raise _Refusal("Full configuration must be provided before sensor can be started")
        profile = self._configured()
        if self.profile and _fixed_settings(profile) != _fixed_settings(self.profile):
            self.halt("./mss/mmw_cli.c, line 257")
            return
        if self.profile is None:
            self._say("Debug: Init Calibration Status = 0x1ffe")
        if self._image != "tracking" and chirp_limits.chip_problems(profile, self._model):
            raise _Refusal("mmWave Config failed")
        self.profile, self.running = profile, True

    def _required(self) -> list[str]:
        if self._image == "tracking":
            return ["profileCfg", "trackingCfg"]
        required = [*ti_commands.REQUIRED]
        if self._model == "isk":
            required.append("bpmCfg")
        if self._image == "newer":
            required.append("calibData")
        return required

    def _configured(self) -> ChirpProfile:
        lines = [f"configDataPort {self.data_baud} 0", *(each.text for each in self._settings)]
        return ChirpProfile("\n".join(lines))


def _fixed_settings(profile: ChirpProfile) -> list[list[float]]:
    commands = [profile.last(name) for name in _FIXED_AT_FIRST_START]
    return [command.numbers(0) for command in commands if command]
