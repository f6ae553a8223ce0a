"""What is wrong with a chirp profile: its commands, the chip's limits, and the time to send."""

from careradar_shared import ti_commands
from careradar_shared.chirp import ChirpProfile, Command, ProfileError, Ramp, Subframe, true_baud

MAX_DATA_BAUD = 3_125_000
FEWEST_POINTS = 30
"""One walker gives about this many, so a subframe with time for fewer will halt the radar."""

_BAND_60_GHZ = (60.0, 64.0)
_BAND_77_GHZ = (76.0, 81.0)
_HIGH_BAND_GHZ = 70
_MAX_SLOPE_MHZ_PER_US = 250
_SAMPLE_RATES_KSPS = (2000, 12500)
_MAX_LOOPS = 255
_MEMORY_BYTES = 768 * 1024
_MAX_DUTY = 0.5
_MAX_LINE_BYTES = 255

# Timed on an IWR6843's own statistics.
_PROCESSING_MS_PER_CELL = 3.9 / 32768
_PROCESSING_MS_PER_POINT = 0.017

_HEADER_BYTES = 40
_TLV_HEADER_BYTES = 8
_MOST_PADDING_BYTES = 31
_STATISTICS_BYTES = 24 + _TLV_HEADER_BYTES + 28
_ISK_ELEVATION_MASK = 2


def problems(text: str, model: str | None = None) -> list[str]:
    """A sentence for each thing wrong with a `.cfg` file, for this model or else any TI radar."""
    try:
        profile = ChirpProfile(text)
    except ProfileError as error:
        return _sentences([str(error)])
    found = []
    if model is None and profile.ramps[0].start_ghz >= _HIGH_BAND_GHZ and _names_60_ghz_chip(text):
        found = _band_problems(profile, _BAND_60_GHZ, "IWR6843 that the comments name")
    return _sentences(found) + profile_problems(profile, model)


def profile_problems(profile: ChirpProfile, model: str | None) -> list[str]:
    """As `problems`, for a file that has been read."""
    malformed = _malformed_commands(profile)
    found = list(malformed)
    try:
        found += _command_problems(profile, model)
        if not malformed:
            found += chip_problems(profile, model) + _output_problems(profile, model)
    except ProfileError as error:
        found = malformed or [str(error)]
    return _sentences(found)


def chip_problems(profile: ChirpProfile, model: str | None) -> list[str]:
    """The reasons for which `sensorStart` would fail on a complete configuration."""
    if model or profile.ramps[0].start_ghz < _HIGH_BAND_GHZ:
        found = _band_problems(profile, _BAND_60_GHZ, "IWR6843")
    else:
        found = _band_problems(profile, _BAND_77_GHZ, "77 GHz chips")
    for ramp in profile.ramps:
        found += _ramp_problems(ramp)
    for subframe in profile.subframes:
        found += _subframe_problems(profile, subframe)
        if _is_out_of_box(profile):
            found += _processing_problems(profile, subframe, model)
    if model == "aop" and profile.receivers != 4:
        found.append(f"the AOP needs all 4 receivers, but channelCfg enables {profile.receivers}")
    return found


class TimeBudget:
    """Chirping, processing and sending come one after another, and must fit in the period."""

    def __init__(self, profile: ChirpProfile, subframe: Subframe, model: str | None) -> None:
        self._subframe = subframe
        self._ms_per_byte = 10_000 / true_baud(profile.data_baud)
        bins = subframe.ramp.range_bins
        self._cells = bins * subframe.doppler_bins * len(subframe.tx_masks) * profile.receivers

        outputs = profile.setting("guiMonitor", subframe.index, 6) or [0] * 6
        masks = [
            mask for mask in subframe.tx_masks if model == "aop" or mask != _ISK_ELEVATION_MASK
        ]
        sizes = (
            _TLV_HEADER_BYTES,
            2 * bins,
            2 * bins,
            4 * bins * len(masks) * profile.receivers,
            2 * bins * subframe.doppler_bins,
            _STATISTICS_BYTES,
        )
        self.fixed_bytes = _HEADER_BYTES + _MOST_PADDING_BYTES
        self.fixed_bytes += sum(_TLV_HEADER_BYTES + size for size, on in zip(sizes, outputs) if on)
        self.bytes_per_point = {0: 0, 1: 20}.get(int(outputs[0]), 16)

    def processing_ms(self, points: int) -> float:
        return _PROCESSING_MS_PER_CELL * self._cells + _PROCESSING_MS_PER_POINT * points

    def sending_ms(self, count_bytes: int) -> float:
        return count_bytes * self._ms_per_byte

    def total_ms(self, points: int) -> float:
        sending_ms = self.sending_ms(self.fixed_bytes + points * self.bytes_per_point)
        return self._subframe.chirping_ms + self.processing_ms(points) + sending_ms

    def most_points(self) -> int:
        spare_ms = self._subframe.period_ms - self.total_ms(0)
        return max(0, int(spare_ms / (self.total_ms(1) - self.total_ms(0))))


def _sentences(found: list[str]) -> list[str]:
    return [problem[0].upper() + problem[1:] + "." for problem in found]


def _is_out_of_box(profile: ChirpProfile) -> bool:
    """The other images have no cfarCfg, and limits of their own that are not published."""
    return bool(profile.all("cfarCfg")) or not (
        _named(profile, ti_commands.TRACKING) or _named(profile, ti_commands.VITAL_SIGNS_LAB)
    )


def _is_sdk3_out_of_box(profile: ChirpProfile) -> bool:
    return _is_out_of_box(profile) and not _named(profile, ti_commands.SDK2_ONLY)


def _named(profile: ChirpProfile, names: tuple[str, ...]) -> list[Command]:
    return [command for command in profile.commands if command.name in names]


def _names_60_ghz_chip(text: str) -> bool:
    comments = " ".join(line.partition("%")[2] for line in text.split("\n")).lower()
    return "wr68" in comments or "wr64" in comments


def _at(command: Command) -> str:
    return f"line {command.line_number}: {command.name}"


def _malformed_commands(profile: ChirpProfile) -> list[str]:
    found = []
    strict = _is_sdk3_out_of_box(profile)
    for command in profile.commands:
        wanted = ti_commands.value_count(command.name)
        if len(command.text) > _MAX_LINE_BYTES:
            found.append(f"{_at(command)} is longer than the radar's {_MAX_LINE_BYTES} characters")
        elif strict and wanted is not None and len(command.words) != wanted:
            found.append(f"{_at(command)} needs {wanted} values, but has {len(command.words)}")
        elif wanted is not None and command.name != "calibData":  # its address is hexadecimal
            try:
                command.numbers(0)
            except ProfileError as error:
                found.append(str(error))
    if not 0 < profile.data_baud <= MAX_DATA_BAUD:
        found.append(f"the data port runs at 1 to {MAX_DATA_BAUD} baud, not {profile.data_baud}")
    return found


def _command_problems(profile: ChirpProfile, model: str | None) -> list[str]:
    found = []
    if not profile.all("sensorStart"):
        found.append("there is no sensorStart, so the radar would never start")
    defined = []
    for command in _named(profile, ("profileCfg", "chirpCfg")):
        values = command.numbers(3)
        if command.name == "profileCfg":
            defined.append(values[0])
        elif values[2] not in defined:
            found.append(
                f"{_at(command)} must come after the profileCfg {values[2]:g} that it uses"
            )

    if _is_sdk3_out_of_box(profile):
        found += _out_of_box_problems(profile, model)
    elif model and _is_out_of_box(profile):
        found.append("the file is written for SDK 2, whose commands the IWR6843's image refuses")
    return found


def _out_of_box_problems(profile: ChirpProfile, model: str | None) -> list[str]:
    found = []
    for command in profile.commands:
        if command.name in ti_commands.VITAL_SIGNS_LAB + ti_commands.TRACKING:
            other = "people-tracking" if command.name in ti_commands.TRACKING else "Vital Signs"
            found.append(
                f"{_at(command)} belongs to the {other} demo, "
                "but the file also has commands of the out-of-box demo; no image knows both"
            )
        elif command.name not in ti_commands.COMMON and command.name not in ti_commands.OUT_OF_BOX:
            found.append(f"{_at(command)} is not a command of the out-of-box demo")
        elif command.name == "bpmCfg" and model == "aop":
            found.append(f"{_at(command)} is unknown on the AOP, so this is probably an ISK's file")

    required = ti_commands.REQUIRED + (("bpmCfg",) if model == "isk" else ())
    missing = [name for name in required if not profile.all(name)]
    if missing:
        found.append(f"required commands are missing, so it would not start: {', '.join(missing)}")
    return found


def _band_problems(profile: ChirpProfile, band_ghz: tuple[float, float], chip: str) -> list[str]:
    found = []
    for ramp in profile.ramps:
        end_ghz = ramp.start_ghz + ramp.slope_mhz_per_us * ramp.ramp_end_us / 1e3
        if ramp.start_ghz < band_ghz[0] or end_ghz > band_ghz[1]:
            found.append(
                f"line {ramp.line_number}: the chirp sweeps {ramp.start_ghz:g} to {end_ghz:.2f} "
                f"GHz, outside the {band_ghz[0]:g} to {band_ghz[1]:g} GHz of the {chip}"
            )
    return found


def _ramp_problems(ramp: Ramp) -> list[str]:
    found = []
    if ramp.slope_mhz_per_us > _MAX_SLOPE_MHZ_PER_US:
        found.append(
            f"the slope is {ramp.slope_mhz_per_us:.1f} MHz/us; the most is {_MAX_SLOPE_MHZ_PER_US}"
        )
    slowest, fastest = _SAMPLE_RATES_KSPS
    if ramp.start_ghz < _HIGH_BAND_GHZ and not slowest <= ramp.sample_rate_ksps <= fastest:
        found.append(
            f"the sample rate is {ramp.sample_rate_ksps:g} ksps, outside {slowest} to {fastest}"
        )
    sampled_us = ramp.adc_start_us + ramp.sampling_us
    if sampled_us > ramp.ramp_end_us:
        found.append(
            f"sampling ends at {sampled_us:.2f} us, but the ramp ends at {ramp.ramp_end_us:g} us"
        )
    return [f"line {ramp.line_number}: {problem}" for problem in found]


def _subject(profile: ChirpProfile, subframe: Subframe) -> str:
    return f"subframe {subframe.index}" if len(profile.subframes) > 1 else "the frame"


def _subframe_problems(profile: ChirpProfile, subframe: Subframe) -> list[str]:
    found = []
    if subframe.loops > _MAX_LOOPS:
        found.append(f"has {subframe.loops} loops; the most is {_MAX_LOOPS}")
    if subframe.chirping_ms >= subframe.period_ms:
        found.append(
            f"chirps for {subframe.chirping_ms:.1f} ms, but lasts only {subframe.period_ms:g} ms"
        )
    channels = profile.last("channelCfg")
    enabled = int(channels.numbers(2)[1]) if channels else 7
    if any(mask & ~enabled for mask in subframe.tx_masks):
        found.append(f"uses a transmitter that channelCfg's mask of {enabled} leaves off")
    return [f"{_subject(profile, subframe)} {problem}" for problem in found]


def _processing_problems(profile: ChirpProfile, subframe: Subframe, model: str | None) -> list[str]:
    found = []
    bins = subframe.ramp.range_bins
    antennas = len(subframe.tx_masks) * profile.receivers
    memory_bytes = bins * (4 * subframe.loops * antennas + 2 * subframe.doppler_bins)
    if memory_bytes > _MEMORY_BYTES and subframe.ramp.start_ghz < _HIGH_BAND_GHZ:
        found.append(
            f"needs {memory_bytes // 1024} kB for its samples, "
            f"but the chip has {_MEMORY_BYTES // 1024} kB; use fewer loops or samples"
        )
    # The AOP's image has no DSP chain, and only the ISK's file has bpmCfg.
    on_dsp = model == "isk" or (model is None and bool(profile.all("bpmCfg")))
    if on_dsp and (subframe.loops % 4 or subframe.doppler_bins < 16):
        found.append(f"has {subframe.loops} loops, but needs a multiple of 4 that is 12 or more")

    for name, count in (("guiMonitor", 6), ("clutterRemoval", 1)):
        if profile.all(name) and profile.setting(name, subframe.index, count) is None:
            found.append(f"has no {name} of its own, and there is none for all (-1)")

    for direction, name, count in ((0, "range", bins), (1, "Doppler", subframe.doppler_bins)):
        cfar = directed_setting(profile, "cfarCfg", subframe, direction)
        if cfar and _is_sdk3_out_of_box(profile) and 2 * (cfar[1] + cfar[2]) >= count:
            found.append(
                f"has {count} {name} bins, "
                f"too few for a CFAR window and guard of {2 * (cfar[1] + cfar[2]):g}"
            )
    return [f"{_subject(profile, subframe)} {problem}" for problem in found]


def directed_setting(
    profile: ChirpProfile, name: str, subframe: Subframe, direction: int
) -> list[float] | None:
    """What follows the direction (0 range, 1 Doppler) in the last such command that applies."""
    for command in reversed(profile.all(name)):
        values = command.numbers(2)
        if values[0] in (-1, subframe.index) and values[1] == direction:
            return values[2:]
    return None


def _output_problems(profile: ChirpProfile, model: str | None) -> list[str]:
    found = []
    duty = sum(subframe.chirping_ms for subframe in profile.subframes) / profile.frame_period_ms
    if _MAX_DUTY < duty < 1:
        found.append(f"the radar chirps {100 * duty:.0f} % of the time; TI allows 50 %")
    if not _is_out_of_box(profile):
        return found

    for subframe in profile.subframes:
        subject = _subject(profile, subframe)
        budget = TimeBudget(profile, subframe, model)
        if subframe.chirping_ms < subframe.period_ms < budget.total_ms(0):
            found.append(
                f"{subject} needs {budget.total_ms(0):.1f} ms to chirp, process and send "
                f"{budget.fixed_bytes} bytes at {profile.data_baud} baud, "
                f"but lasts {subframe.period_ms:g} ms, so the radar would halt"
            )
        elif subframe.chirping_ms < subframe.period_ms and budget.most_points() < FEWEST_POINTS:
            found.append(
                f"{subject} has time for only {budget.most_points()} points at "
                f"{profile.data_baud} baud, so one moving person could halt the radar"
            )

    mapped = profile.map_subframe()
    if mapped and (profile.setting("clutterRemoval", mapped.index, 1) or [0])[0]:
        found.append(
            f"{_subject(profile, mapped)} sends the complex map with clutterRemoval on, "
            "which erases the map and with it breathing and heart rate"
        )
    return found
