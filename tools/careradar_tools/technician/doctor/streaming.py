"""The checks on a radar that streams: losses, margins and the board's means."""

import statistics

from careradar.frames import Fault
from careradar_shared.chirp import ChirpProfile
from careradar_shared.chirp_limits import TimeBudget
from careradar_tools.technician.doctor.bring_up import offer_slower
from careradar_tools.technician.doctor.finding import Verdict, failed, passed, skipped
from careradar_tools.technician.doctor.observation import Observation, Stream

_MAX_LOST_SHARE = 0.005
_MIN_SPARE_POINTS = 40
_MAX_LOAD_PERCENT = 80
_MIN_HEAP_BYTES = 12 * 1024
_MIN_MAP_SHARE = 0.5
_NO_BOARD = skipped("There is no companion board.")


def loses_bytes(stream: Stream) -> bool:
    return _lost_packets(stream) > _MAX_LOST_SHARE * stream.growth("frames")


def byte_loss(seen: Observation, stream: Stream) -> Verdict:
    lost, frames = _lost_packets(stream), stream.growth("frames")
    if not loses_bytes(stream):
        return passed(f"{lost} packets were lost in {frames} frames.")
    remedy = "Keep the data wire under 15 cm and beside a ground wire, and check the supply."
    if seen.slower is None:
        remedy += f" {offer_slower(seen)}"
    elif loses_bytes(seen.slower):
        remedy += " The 10 frames/s profile was tried, and loses packets too."
    else:
        remedy += f" The slower profile was tried, without loss. {offer_slower(seen)}"
    return failed(f"{lost} packets were lost or damaged in {frames} frames.", remedy.strip())


def usb_link(seen: Observation, stream: Stream) -> Verdict:
    remedy = (
        "Use a short USB cable with no hub, and a supply that can feed the board and the radar."
    )
    if _incident(stream, "no_port", "link_silent", "board_restarted"):
        return failed(
            "The board restarted, or its connection was lost, while it was watched.", remedy
        )
    # A message that is damaged or unsent also leaves a gap in the numbering.
    lost, frames = stream.growth("link_lost"), stream.growth("frames")
    if lost > _MAX_LOST_SHARE * frames:
        return failed(f"{lost} messages from the board were lost in {frames} frames.", remedy)
    return passed(f"{lost} messages were lost in {frames} frames.")


def steady_radar(seen: Observation, stream: Stream) -> Verdict:
    stop = _incident(stream, "radar_silent", "radar_absent")
    if stop and not _incident(stream, "radar_exception", "frozen_map"):
        return failed(
            "The radar stopped sending without a word, and had to be reset.",
            "Give it a 5 V supply of its own, and check its cooling and the data wire.",
        )
    return passed("The radar never fell silent.")


def reset_wire(seen: Observation, stream: Stream) -> Verdict:
    if not seen.has_board:
        return skipped("Over USB, a halted radar has to be reset by hand.")
    if seen.reset_works is None:
        return skipped("The radar did not run steadily enough to tell.")
    if not seen.reset_works:
        return failed(
            "The radar went on counting frames through a reset.",
            "Check the nreset wire. Without it, a halted radar stays halted.",
        )
    return passed("The board can reset the radar.")


def frame_margin(seen: Observation, stream: Stream) -> Verdict:
    remedy = (
        "Too many points leave no time to send them: turn the radar away from fans and curtains. "
        f"{offer_slower(seen)}"
    ).strip()
    if halt := _incident(stream, "radar_exception"):
        return failed(halt.reason, remedy)

    profile = ChirpProfile(seen.status["profile"])
    subframe, margins_us = profile.point_subframe(), stream.known("frame_margin_us")
    if subframe is None or not margins_us:
        return skipped("The profile does not ask the radar for its statistics.")
    # The radar's own figure leaves out the time that sending takes.
    budget = TimeBudget(profile, subframe, seen.status["model"])
    margin_ms = min(margins_us) / 1000 - budget.sending_ms(budget.fixed_bytes)
    room = max(0, int(margin_ms / (budget.total_ms(1) - budget.total_ms(0))))
    detail = f"There is time for {room} points a frame; the most seen was {stream.most_points}."
    enough = room >= _MIN_SPARE_POINTS and stream.most_points < 0.9 * room
    return passed(detail) if enough else failed(detail, remedy)


def range_map(seen: Observation, stream: Stream) -> Verdict:
    if frozen := _incident(stream, "frozen_map"):
        return failed(
            frozen.reason,
            "The unit resets the radar when this happens. If it recurs, flash the radar again.",
        )
    if ChirpProfile(seen.status["profile"]).map_subframe() is None:
        return failed(
            "The profile asks for no range map, so breathing and heart rate cannot be measured.",
            "Use a shipped profile.",
        )
    detail = f"{len(stream.references)} of {stream.frames} frames had a fresh range map."
    if len(stream.references) < _MIN_MAP_SHARE * stream.frames:
        return failed(
            detail,
            "The radar computes it only while it detects something: take away any cover, and face "
            "it into a room with a wall or furniture within 6 m.",
        )
    return passed(detail)


def board_load(seen: Observation, stream: Stream) -> Verdict:
    loads = stream.known("load_percent")
    if not seen.has_board:
        return _NO_BOARD
    if not loads:
        return skipped("The board gave no figure.")
    load_percent = statistics.median_low(loads)
    detail = f"The board is busy {load_percent}% of the time."
    if load_percent > _MAX_LOAD_PERCENT:
        return failed(detail, f"Fit a Pico 2. {offer_slower(seen)}".strip())
    return passed(detail)


def board_heap(seen: Observation, stream: Stream) -> Verdict:
    free = stream.known("heap_free_bytes")
    if not free:
        return _NO_BOARD
    detail = f"At least {min(free) // 1024} kB of the board's memory stayed free."
    if min(free) < _MIN_HEAP_BYTES:
        return failed(detail, "Run careradar flash, remove any boot.py, or fit a Pico 2.")
    return passed(detail)


def board_breathing(seen: Observation, stream: Stream) -> Verdict:
    method = "ulab's FFT" if seen.status.get("breathing_method") == "ulab" else "counting breaths"
    rates = stream.known("breathing_per_min")
    if not rates:
        return skipped(f"No rate yet by {method}: it needs someone still for 40 s.")
    return passed(f"The board itself finds {rates[-1]:.1f} breaths a minute, by {method}.")


def _lost_packets(stream: Stream) -> int:
    # Packets that vanish whole show only as frames that the radar numbered and we did not get.
    skipped_frames = stream.growth("frame_number") - stream.growth("frames") - 1
    damaged = sum(map(stream.growth, ("dropped_packets", "short_packets", "repeated_packets")))
    # A halt cuts its last packet short, which is no fault of the wire.
    return max(0, damaged - len(stream.incidents), skipped_frames)


def _incident(stream: Stream, *codes: str) -> Fault | None:
    return next((fault for fault in stream.incidents if fault.code in codes), None)


CHECKS = (
    usb_link,
    board_load,
    board_heap,
    byte_loss,
    steady_radar,
    reset_wire,
    frame_margin,
    range_map,
    board_breathing,
)
