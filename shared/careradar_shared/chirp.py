"""Chirp profiles: the commands of a `.cfg` file, and the steps and sizes that follow from them."""

# TI's firmware uses this rounded value, so its points are multiples of steps derived from it.
_LIGHT_M_PER_S = 3e8
_SLOPE_UNIT_60_GHZ_MHZ_PER_US = 2.7e3 * 900 / (1 << 26)
_SLOPE_UNIT_77_GHZ_MHZ_PER_US = 3.6e3 * 900 / (1 << 26)
_UART_CLOCK_HZ = 12_500_000

CLI_BAUD = 115200
DEFAULT_DATA_BAUD = 921600


class ProfileError(ValueError):
    """The commands do not describe a frame. The message names the line or what is missing."""


def true_baud(requested: int) -> int:
    """The rate that the radar's divider really gives: 892857 for 921600."""
    return _UART_CLOCK_HZ // (_UART_CLOCK_HZ // (requested + 1) + 1)


class Command:
    """One line for the radar's CLI."""

    def __init__(self, line_number: int, words: list[str]) -> None:
        self.line_number = line_number
        self.text = " ".join(words)

    # Split on demand: a list of words for every line would take 25 kB of the board's heap.
    @property
    def name(self) -> str:
        return self.text.split(" ", 1)[0]

    @property
    def words(self) -> list[str]:
        return self.text.split(" ")[1:]

    def numbers(self, at_least: int) -> list[float]:
        where = f"line {self.line_number}: {self.name}"
        if len(self.words) < at_least:
            raise ProfileError(f"{where} needs {at_least} values, but has {len(self.words)}")
        values = []
        for word in self.words:
            try:
                value = float(word)
            except ValueError:
                value = float("nan")
            if not abs(value) < 1e12:
                raise ProfileError(f"{where} has '{word}' where a number belongs")
            values.append(value)
        return values


def read_commands(text: str) -> list[Command]:
    """The lines of a `.cfg` file that are neither blank nor comments."""
    commands = []
    for index, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n")):
        words = line.split("%")[0].split()
        if words and not words[0].startswith("#"):
            commands.append(Command(index + 1, words))
    return commands


class Ramp:
    """One `profileCfg`: the shape and sampling of a chirp."""

    def __init__(self, command: Command) -> None:
        values = command.numbers(11)
        self.line_number = command.line_number
        self.id = int(values[0])
        self.start_ghz, self.idle_us, self.adc_start_us, self.ramp_end_us = values[1:5]
        self.samples = int(values[9])
        self.sample_rate_ksps = values[10]

        high_band = self.start_ghz >= 76
        unit = _SLOPE_UNIT_77_GHZ_MHZ_PER_US if high_band else _SLOPE_UNIT_60_GHZ_MHZ_PER_US
        self.slope_mhz_per_us = int(values[7] / unit) * unit
        if min(self.start_ghz, self.slope_mhz_per_us, self.samples, self.sample_rate_ksps) <= 0:
            raise ProfileError(
                f"line {self.line_number}: profileCfg needs a start frequency, slope, "
                "sample count and sample rate above zero"
            )

        self.sampling_us = 1e3 * self.samples / self.sample_rate_ksps
        self.chirp_us = self.idle_us + self.ramp_end_us
        middle_us = self.adc_start_us + self.sampling_us / 2
        self.centre_ghz = self.start_ghz + self.slope_mhz_per_us * middle_us / 1e3
        if min(self.ramp_end_us, self.chirp_us, self.centre_ghz) <= 0:
            raise ProfileError(f"line {self.line_number}: profileCfg needs times above zero")

        self.range_bins = _next_power_of_two(self.samples)
        beat_step_hz = 1e3 * self.sample_rate_ksps / self.range_bins
        self.range_step_m = _LIGHT_M_PER_S * beat_step_hz / (2e12 * self.slope_mhz_per_us)


class Subframe:
    """One burst of chirps, which yields one packet. A plain frame is a single subframe."""

    def __init__(
        self, index: int, ramp: Ramp, tx_masks: list[int], loops: int, period_ms: float
    ) -> None:
        self.index = index
        self.ramp = ramp
        self.tx_masks = tx_masks
        self.loops = loops
        self.period_ms = period_ms
        self.doppler_bins = _next_power_of_two(loops)

        loop_us = len(tx_masks) * ramp.chirp_us
        self.chirping_ms = loops * loop_us / 1e3
        self.speed_step_mps = _LIGHT_M_PER_S / (2e3 * self.doppler_bins * ramp.centre_ghz * loop_us)
        self.max_speed_mps = self.speed_step_mps * self.doppler_bins / 2


class ChirpProfile:
    """A whole `.cfg` file."""

    def __init__(self, text: str) -> None:
        self.commands = read_commands(text)
        self.ramps = [Ramp(command) for command in self.all("profileCfg")]
        if not self.ramps:
            raise ProfileError("there is no profileCfg command")

        self.subframes = self._read_subframes()
        self.frame_period_ms = sum(subframe.period_ms for subframe in self.subframes)

        channels = self.last("channelCfg")
        self.receivers = bin(int(channels.numbers(2)[0])).count("1") if channels else 4
        port = self.last("configDataPort")
        self.data_baud = int(port.numbers(1)[0]) if port else DEFAULT_DATA_BAUD

    def text(self) -> str:
        """The commands alone, one a line."""
        return "\n".join(command.text for command in self.commands)

    def all(self, name: str) -> list[Command]:
        return [command for command in self.commands if command.name == name]

    def last(self, name: str) -> Command | None:
        found = self.all(name)
        return found[-1] if found else None

    def setting(self, name: str, subframe: int, count: int) -> list[float] | None:
        """The values, after the subframe index, of the last such command that applies."""
        for command in reversed(self.all(name)):
            # SDK 2 for the xWR14xx has no subframes, and so no index.
            if len(command.words) == count:
                return command.numbers(count)
            values = command.numbers(count + 1)
            if values[0] in (-1, subframe):
                return values[1:]
        return None

    def point_subframe(self) -> Subframe | None:
        """The first subframe that sends points. The tracking image has no switch for them."""
        return self._first_sending(0) if self.all("guiMonitor") else self.subframes[0]

    def map_subframe(self) -> Subframe | None:
        """The first subframe that sends complex range bins."""
        return self._first_sending(3)

    def _first_sending(self, output: int) -> Subframe | None:
        # The older Vital Signs lab has a shorter command of the same name, with other meanings.
        if any(len(command.words) < 6 for command in self.all("guiMonitor")):
            return None
        for subframe in self.subframes:
            outputs = self.setting("guiMonitor", subframe.index, 6)
            if outputs and outputs[output]:
                return subframe
        return None

    def _read_subframes(self) -> list[Subframe]:
        advanced = self.last("advFrameCfg")
        mode = self.last("dfeDataOutputMode")
        if advanced is None or (mode and mode.numbers(1)[0] != 3):
            frame = self.last("frameCfg")
            if frame is None:
                raise ProfileError("there is no frameCfg command")
            first, last, loops, _, period_ms = frame.numbers(5)[:5]
            return [self._subframe(frame, 0, first, last - first + 1, loops, period_ms)]

        count = int(advanced.numbers(1)[0])
        if not 1 <= count <= 4:
            raise ProfileError(f"line {advanced.line_number}: advFrameCfg needs 1 to 4 subframes")
        by_index = {int(command.numbers(10)[0]): command for command in self.all("subFrameCfg")}
        subframes = []
        for index in range(count):
            if index not in by_index:
                raise ProfileError(f"there is no subFrameCfg for subframe {index}")
            values = by_index[index].numbers(10)
            first, chirps, loops = values[2:5]
            subframes.append(
                self._subframe(by_index[index], index, first, chirps, loops, values[9])
            )
        return subframes

    def _subframe(
        self,
        command: Command,
        index: int,
        first: float,
        chirps: float,
        loops: float,
        period_ms: float,
    ) -> Subframe:
        where = f"line {command.line_number}: {command.name}"
        if not 1 <= chirps <= 512 or loops < 1 or period_ms <= 0:
            raise ProfileError(f"{where} needs 1 to 512 chirps, and loops and a period above zero")

        defined = [chirp.numbers(8) for chirp in self.all("chirpCfg")]
        used = []
        for number in range(int(first), int(first + chirps)):
            matches = [values for values in defined if values[0] <= number <= values[1]]
            if not matches:
                raise ProfileError(f"{where} uses chirp {number}, which no chirpCfg defines")
            used.append(matches[-1])

        ramps = [ramp for ramp in self.ramps if ramp.id == used[0][2]]
        if not ramps:
            raise ProfileError(f"{where} uses profile {int(used[0][2])}, which is not defined")
        return Subframe(
            index, ramps[-1], [int(values[7]) for values in used], int(loops), period_ms
        )


def _next_power_of_two(count: int) -> int:
    size = 1
    while size < count:
        size *= 2
    return size
