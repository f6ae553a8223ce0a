"""The checks from the USB port to a streaming radar. Each depends on those before it."""

import re
from collections.abc import Callable

from careradar.frames import Fault
from careradar_shared import __version__, chirp_limits
from careradar_shared.chirp import ChirpProfile, true_baud
from careradar_tools.technician.doctor.finding import Verdict, failed, passed, skipped
from careradar_tools.technician.doctor.observation import Observation
from careradar_tools.technician.flash.build import build_id

_FLASH_BOARD = "Run careradar flash."
_FLASH_RADAR = "Flash TI's out-of-box demo, SDK 3.5 or 3.6: careradar flash --radar-image FILE."
_OLDEST_SDK = (3, 3)
_LEAST_NOISE_BYTES = 500
_NO_FAULT = Fault("", "")


def port(seen: Observation) -> Verdict:
    for fault in (seen.board_fault, seen.radar_fault):
        if fault and fault.code == "no_port":
            detail, _, remedy = fault.reason.rpartition(": ")
            if not detail or "cannot be opened" in detail:
                return failed(fault.reason, "Check the USB cable and the port's name.")
            return failed(f"{detail}.", remedy[0].upper() + remedy[1:])
    return passed(f"{seen.status['port'] or 'The port'} is open.")


def board(seen: Observation) -> Verdict:
    fault = seen.board_fault
    if fault is None:
        return passed(f"{seen.status['board']}, {seen.status['runtime']}.")
    if fault.code == "link_version":
        return failed("The board's firmware speaks another version of the link.", _FLASH_BOARD)
    if fault.code == "profile_refused":
        return failed(fault.reason, "Correct source.profile; careradar inspect FILE checks it.")
    return failed(
        "No firmware answers on this port.",
        "Run careradar flash. If that finds no prompt either, this is not the board's port.",
    )


def firmware(seen: Observation) -> Verdict:
    status = seen.status
    build = status.get("build")
    runs = f"{status['firmware']} (build {build})" if build else status["firmware"]
    if status.get("boot_failure"):
        detail = f"The newest firmware does not start ({status['boot_failure']}), so {runs} runs."
        return failed(detail, _FLASH_BOARD)
    if status["firmware"] != __version__ or build not in (None, build_id()):
        detail = f"The board runs {runs}, but this is {__version__} (build {build_id()})."
        return failed(detail, _FLASH_BOARD)
    return passed(f"Version {runs}, the same as this program.")


def profile(seen: Observation) -> Verdict:
    problems = chirp_limits.problems(seen.status["profile"], seen.status["model"])
    if problems:
        return failed(
            " ".join(problems), "Correct source.profile, or remove it to use the default."
        )
    return passed(f"{seen.profile_name or 'The profile'} is within the chip's limits.")


def command_wiring(seen: Observation) -> Verdict:
    fault = seen.radar_fault or _NO_FAULT
    if fault.code == "radar_absent":
        wire = (
            "the wire to cli_rx, and ground" if seen.has_board else "that the ports are not swapped"
        )
        return failed(
            fault.reason,
            f"Check the radar's power, {wire}. Its switches must not be in flashing mode. "
            "Then press its reset button.",
        )
    if fault.code == "radar_garbled":
        return failed(
            fault.reason,
            "Check ground, and that the command and data wires are not swapped. "
            f"If they are right, the radar runs another image. {_FLASH_RADAR}",
        )
    if fault.code == "radar_no_reply" and "''" in fault.reason:
        return failed(
            "The radar speaks after a reset, but hears nothing.",
            "Check the wire from cli_tx, and that the radar's switch takes its commands from the "
            "header and not from USB.",
        )
    return passed("The radar hears and answers.")


def radar_image(seen: Observation) -> Verdict:
    fault, model = seen.radar_fault or _NO_FAULT, seen.status["model"]
    banner = seen.status["radar_banner"]
    version = re.search(r"Demo (\d+)\.(\d+)", banner)
    if fault.code == "wrong_model":
        other = "aop" if model == "isk" else "isk"
        return failed(
            fault.reason,
            f"If the radar is an {other.upper()} board, run careradar flash --model {other}, and "
            f"correct any model or profile in unit.toml. If not, flash the {model} image.",
        )
    if version and (int(version[1]), int(version[2])) < _OLDEST_SDK:
        return failed(f"The image is too old: {banner}.", _FLASH_RADAR)
    if "is not recognized" in fault.reason:
        kind = "is too old for this profile" if version else "is not the out-of-box demo"
        return failed(f"The radar's image {kind}. {fault.reason}", _FLASH_RADAR)
    if not version:
        return skipped(f"The radar's start-up banner was not heard; it is taken to be an {model}.")
    return passed(f"{banner}, for the {model} board.")


def configuration(seen: Observation) -> Verdict:
    fault = seen.radar_fault or _NO_FAULT
    if fault.code == "radar_refused":
        return failed(fault.reason, _refusal_remedy(fault.reason))
    if fault.code == "radar_no_reply":
        return failed(
            fault.reason,
            "Press the radar's reset button. If it recurs, check the radar's supply and the "
            "command wires.",
        )
    if fault.code == "radar_exception" and not seen.status["frames"]:
        return failed(
            fault.reason,
            "Some settings can change only after a reset: check the nreset wire, or press the "
            "radar's reset button.",
        )
    if fault.code not in ("", "radar_silent", "radar_exception", "frozen_map"):
        return failed(fault.reason, "Unplug the radar and the board, and plug them in again.")
    return passed("The radar took every command, and started.")


def data_wiring(seen: Observation) -> Verdict:
    if _is_silent(seen) and seen.noise_bytes < _LEAST_NOISE_BYTES:
        wire = "the wire to data_rx" if seen.has_board else "source.data_port"
        return failed(
            "The radar has started, but nothing arrives on its data port.",
            f"Check {wire}. A radar given another model's profile may also stay silent.",
        )
    return passed("Bytes arrive on the data port.")


def baud_rate(seen: Observation) -> Verdict:
    baud = true_baud(ChirpProfile(seen.status["profile"]).data_baud)
    if _is_silent(seen):
        return failed(
            f"Bytes arrive, but at {baud} baud they make no packets.",
            f"Shorten the data wire, and check ground. {offer_slower(seen)}".strip(),
        )
    return passed(f"Packets are read at {baud} baud.")


def offer_slower(seen: Observation) -> str:
    name = seen.slower_profile
    return f"Or use 10 frames/s: careradar setup --yes --profile {name}" if name else ""


def _is_silent(seen: Observation) -> bool:
    return seen.radar_fault is not None and seen.radar_fault.code == "radar_silent"


def _refusal_remedy(reason: str) -> str:
    if "configDataPort" in reason:
        return f"This image lacks the fast data port: use a 10 frames/s profile. {_FLASH_RADAR}"
    if "Full configuration" in reason:
        return "The profile lacks a command. Newer images need 'calibData 0 0 0' before the start."
    if "usage" in reason:
        return f"The profile is for another SDK, whose command takes other values. {_FLASH_RADAR}"
    return "Use a shipped profile, and check that source.model is the radar that is fitted."


Check = Callable[[Observation], Verdict]
CHECKS: tuple[Check, ...] = (
    port,
    board,
    firmware,
    profile,
    command_wiring,
    radar_image,
    configuration,
    data_wiring,
    baud_rate,
)
NOT_BLOCKING = (firmware, profile)
"""The checks after these mean something even if these fail."""
