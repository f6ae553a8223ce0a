"""Brings the radar up through its command line, and resets it when it stops making sense.

Nothing here waits: `poll` moves the dialogue on by whatever has arrived.
"""

from careradar_shared.chirp import CLI_BAUD, ChirpProfile
from careradar_shared.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from careradar_device.ports import Clock, ResetLine, Uart

RESETTING = "resetting"
BOOTING = "booting"
CONFIGURING = "configuring"
STREAMING = "streaming"
RESTING = "resting"

_PROMPT = b"mmwDemo:/>"
_BANNERS = {"isk": b"xWR68xx MMW Demo", "aop": b"xWR64xx MMW Demo"}
# Some images lack these, and lose nothing by it.
_OPTIONAL_COMMANDS = ("calibData", "bpmCfg")

_RESET_PULSE_MS = 20
_NUDGE_MS = 500
_BOOT_TIMEOUT_MS = 4000
_REPLY_TIMEOUT_MS = 3000  # sensorStart calibrates first
_SILENCE_MS = 2000
_REST_MS = 3000
_MAX_HEARD_BYTES = 1024


class Radar:
    def __init__(
        self,
        cli: "Uart",
        data: "Uart",
        reset_line: "ResetLine | None",
        clock: "Clock",
        profile: ChirpProfile,
        model: str,
    ) -> None:
        self.state = RESETTING
        self.fault: tuple[str, str] | None = None
        """A code and a sentence. It stands until packets arrive again."""
        self.resets = 0
        self.banner = ""
        self.profile_text = profile.text()

        self._cli = cli
        self._data = data
        self._reset_line = reset_line
        self._clock = clock
        self._model = model
        self._data_baud = profile.data_baud
        self._silence_ms = max(_SILENCE_MS, round(3 * profile.frame_period_ms))

        self._chunk = bytearray(128)
        self._heard = b""
        self._command = ""
        self._next_command_at = 0
        self._since_ms = self._nudged_ms = clock.ticks_ms()
        cli.set_baud(CLI_BAUD)
        self._reset()

    def note_frame(self) -> None:
        if self.state == STREAMING:
            self._since_ms = self._clock.ticks_ms()
            self.fault = None

    def restart(self, code: str, reason: str) -> None:
        self.fault = (code, reason)
        self.resets += 1
        self._reset()

    def poll(self) -> None:
        count = self._cli.readinto(self._chunk)
        if count:
            self._heard = (self._heard + bytes(self._chunk[:count]))[-_MAX_HEARD_BYTES:]
        waited_ms = self._clock.ticks_diff(self._clock.ticks_ms(), self._since_ms)

        if self.state == STREAMING:
            self._watch(waited_ms)
        elif self.state == CONFIGURING:
            self._converse(waited_ms)
        elif self.state == BOOTING:
            self._await_prompt(waited_ms)
        elif self.state == RESTING:
            if waited_ms >= _REST_MS:
                self.resets += 1
                self._reset()
        elif waited_ms >= _RESET_PULSE_MS and not count:
            if self._reset_line:
                self._reset_line.hold(False)
            self._enter(BOOTING)
            self._nudged_ms = self._since_ms

    def _enter(self, state: str) -> None:
        self.state = state
        self._heard = b""
        self._since_ms = self._clock.ticks_ms()

    def _reset(self) -> None:
        if self._reset_line:
            self._reset_line.hold(True)
        self._enter(RESETTING)

    def _give_up(self, code: str, reason: str) -> None:
        """Try again after a rest: the cause may have been a damaged byte or a loose wire."""
        self.fault = (code, reason)
        self._enter(RESTING)

    def _await_prompt(self, waited_ms: int) -> None:
        if _PROMPT in self._heard:
            self._begin_configuring()
        elif waited_ms >= _BOOT_TIMEOUT_MS:
            if self._heard:
                heard = _printable(self._heard[-60:])
                self._give_up("radar_garbled", f"The radar gives no prompt, only: {heard}")
            else:
                self._give_up("radar_absent", "The radar does not answer on its command port.")
        elif self._clock.ticks_diff(self._clock.ticks_ms(), self._nudged_ms) >= _NUDGE_MS:
            # A radar that was already up shows its prompt only when asked.
            self._nudged_ms = self._clock.ticks_ms()
            self._cli.write(b"\n")

    def _begin_configuring(self) -> None:
        if b"Demo " in self._heard:
            self.banner = _printable(self._heard.replace(b"*", b"").replace(_PROMPT, b""))[-120:]
        for model, banner in _BANNERS.items():
            if banner in self._heard and model != self._model:
                self._give_up(
                    "wrong_model",
                    f"The radar runs the image for {model}, but the unit is set to {self._model}.",
                )
                return
        self._data.set_baud(self._data_baud)
        # An empty line first, which takes any stray bytes of the power-up with it.
        self._command, self._next_command_at = "", 0
        self._enter(CONFIGURING)
        self._cli.write(b"\n")

    def _converse(self, waited_ms: int) -> None:
        command = self._command
        # Only a prompt after the command's echo answers it; an earlier one answers a nudge.
        echo_at = self._heard.find(command.encode())
        prompt_at = self._heard.find(_PROMPT, echo_at) if echo_at >= 0 else -1
        if prompt_at < 0:
            if self._has_crashed():
                self._give_up("radar_exception", self._exception_text())
            elif waited_ms >= _REPLY_TIMEOUT_MS:
                self._give_up("radar_no_reply", f"The radar did not answer '{command}'.")
            return

        reply = self._heard[echo_at + len(command) : prompt_at]
        if command and not _is_accepted(command.split()[0], reply):
            self._give_up("radar_refused", f"The radar refused '{command}': {_printable(reply)}")
            return

        self._command = self.profile_text[self._next_command_at :].split("\n", 1)[0]
        self._next_command_at += len(self._command) + 1
        self._enter(CONFIGURING if self._command else STREAMING)
        if self._command:
            self._cli.write(self._command.encode() + b"\n")

    def _watch(self, waited_ms: int) -> None:
        if self._heard and self._has_crashed():
            self.restart("radar_exception", self._exception_text())
        elif waited_ms >= self._silence_ms:
            self.restart("radar_silent", "The radar is started, but no packets arrive from it.")

    def _has_crashed(self) -> bool:
        at = self._heard.find(b"Exception:")
        return at >= 0 and self._heard.find(b"\n", at) >= 0

    def _exception_text(self) -> str:
        line = self._heard[self._heard.find(b"Exception:") :].split(b"\n")[0]
        return f"The radar halted with {_printable(line)}"


def _is_accepted(name: str, reply: bytes) -> bool:
    if b"is not recognized" in reply:
        return name in _OPTIONAL_COMMANDS
    # "Ignored" is followed by "Done" even where it means that the baud rate was refused.
    if b"Ignored" in reply and name == "configDataPort":
        return False
    return b"Done" in reply and b"Error" not in reply


def _printable(raw: bytes) -> str:
    text = "".join(chr(byte) if 32 <= byte < 127 else " " if byte < 32 else "?" for byte in raw)
    return " ".join(text.split())
