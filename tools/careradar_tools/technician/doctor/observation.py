"""Watches a unit for a while, and keeps what the checks need. It judges nothing."""

import time
from dataclasses import dataclass, field
from itertools import pairwise

from careradar.frames import Complexes, Fault
from careradar.sources.settings import SourceSettings, load_profile
from careradar_shared import profiles
from careradar_tools.technician.probe import Probe, Status
from careradar_tools.technician.steps import Report

# Faults that only a running radar can have, and so count even if a restart cures them.
_RUNNING_FAULTS = ("radar_exception", "frozen_map")
_BOARD_RESTARTED = Fault("board_restarted", "The board restarted.")
_NEWS = ("uptime_s", "fault_code")
_MIN_STATUSES = 2
_FRAMES_IN_FLIGHT = 2
_PATIENCE_S = 15.0


@dataclass
class Stream:
    """A spell of watching a radar that had started."""

    statuses: list[Status]
    """One a second, and more when something happens."""
    frames: int = 0
    references: list[Complexes | None] = field(default_factory=list)
    """The static reflector, for each frame that had a range map."""
    most_points: int = 0
    incidents: list[Fault] = field(default_factory=list)

    def growth(self, counter: str) -> int:
        """How far a counter rose, leaving out any restart of it."""
        values = self.known(counter)
        return sum(max(0, later - value) for value, later in pairwise(values))

    def known(self, name: str) -> list[int]:
        return [status[name] for status in self.statuses if status.get(name) is not None]


@dataclass
class Observation:
    has_board: bool = True
    """False for a radar on the host's own USB."""
    status: Status = field(default_factory=dict)
    board_fault: Fault | None = None
    radar_fault: Fault | None = None
    """Why the radar does not stream, even after a restart."""
    noise_bytes: int = 0
    """What came on the data wire during that second try, and made no packet."""
    stream: Stream | None = None
    reset_works: bool | None = None
    slower: Stream | None = None
    """A trial of the 10 frames/s profile."""

    @property
    def slower_profile(self) -> str | None:
        """The profile to offer, if the radar runs the shipped fast one."""
        model = self.status.get("model")
        return f"{model}-10fps" if self.profile_name == f"{model}-20fps" else None

    @property
    def profile_name(self) -> str | None:
        text = self.status.get("profile")
        return next((name for name in profiles.NAMES if load_profile(name).text() == text), None)


def observe(settings: SourceSettings, seconds: float, report: Report) -> Observation:
    seen = Observation(has_board=settings.kind == "board")
    with Probe(settings) as probe:
        report("Connecting", 0)
        seen.board_fault = probe.meet_board()
        seen.status = probe.status
        if seen.board_fault:
            return seen

        report("Waiting for the radar", 0)
        first_fault = probe.await_radar()
        if first_fault:
            # It may be from before a wire was put right.
            before = probe.status.get("dropped_bytes", 0)
            seen.radar_fault = probe.restart_radar()
            seen.noise_bytes = probe.status.get("dropped_bytes", 0) - before
        seen.status |= probe.status
        if seen.radar_fault:
            return seen

        seen.stream = _watch(probe, seconds, "Measuring", report)
        seen.status = seen.stream.statuses[-1]
        if first_fault and first_fault.code in _RUNNING_FAULTS:
            seen.stream.incidents.append(first_fault)
        if seen.has_board and not seen.stream.incidents:
            report("Testing the reset wire", 0)
            seen.reset_works = _resets(probe)
    return seen


def try_slower_profile(
    settings: SourceSettings, seen: Observation, seconds: float, report: Report
) -> None:
    """The board is left with the profile that it had."""
    step = f"Trying {seen.slower_profile}"
    report(step, 0)
    try:
        with Probe(settings.model_copy(update={"profile": seen.slower_profile})) as probe:
            if not (probe.meet_board() or probe.await_radar()):
                seen.slower = _watch(probe, seconds, step, report)
    finally:
        with Probe(settings.model_copy(update={"profile": seen.profile_name})) as probe:
            probe.meet_board()


def _watch(probe: Probe, seconds: float, step: str, report: Report) -> Stream:
    stream = Stream([probe.status])
    deadline_s = time.monotonic() + seconds + _PATIENCE_S
    for frame in probe.frames():
        _note_status(stream, probe.status)
        if frame.fault is None:
            stream.frames += 1
            if frame.points is not None:
                stream.most_points = max(stream.most_points, len(frame.points))
            if frame.gates is not None:
                stream.references.append(frame.reference_iq)
        elif frame.fault.code in ("no_port", "link_silent"):
            stream.incidents.append(frame.fault)
            break

        share = stream.frames / frame.sensor.frame_rate_hz / seconds
        report(step, share)
        if (share >= 1 and len(stream.statuses) >= _MIN_STATUSES) or time.monotonic() > deadline_s:
            break
    return stream


def _note_status(stream: Stream, status: Status) -> None:
    last = stream.statuses[-1]
    if "uptime_s" not in status or all(status[key] == last[key] for key in _NEWS):
        return
    if status["uptime_s"] < last["uptime_s"]:
        stream.incidents.append(_BOARD_RESTARTED)
    elif status["fault_code"] and status["fault_code"] != last["fault_code"]:
        stream.incidents.append(Fault(status["fault_code"], status["fault_reason"]))
    stream.statuses.append(last | status)


def _resets(probe: Probe) -> bool | None:
    """The radar numbers its frames afresh after a reset, but not after a mere stop."""
    before = probe.status
    if probe.restart_radar() or "frame_number" not in before:
        return None
    numbered = probe.status["frame_number"] - before["frame_number"]
    received = probe.status["frames"] - before["frames"]
    return bool(numbered < received - _FRAMES_IN_FLIGHT)
