"""Runs every check, and gives each fault to the one check that explains it."""

import textwrap
from typing import Any

from careradar.settings import UnitSettings
from careradar.sources.settings import SourceSettings
from careradar_shared import __version__
from careradar_tools.technician.doctor import bring_up, host, phase, streaming
from careradar_tools.technician.doctor.finding import Findings, skipped
from careradar_tools.technician.doctor.observation import (
    Observation,
    Stream,
    observe,
    try_slower_profile,
)
from careradar_tools.technician.steps import Report

_LINE_WIDTH = 100
_NAME_WIDTH = 18


def examine(source: SourceSettings, seconds: float, report: Report) -> Observation:
    seen = observe(source, seconds, report)
    if seen.stream and seen.slower_profile and streaming.loses_bytes(seen.stream):
        try_slower_profile(source, seen, seconds, report)
    return seen


def diagnose(seen: Observation, settings: UnitSettings | None) -> Findings:
    findings: Findings = {}
    blocked = None
    for check in bring_up.CHECKS:
        verdict = findings[check.__name__] = blocked or check(seen)
        if verdict.result == "fail" and check not in bring_up.NOT_BLOCKING:
            blocked = skipped(f"Waits for {check.__name__}.")

    # A radar that halts or freezes as soon as it starts gives no stream, only its fault.
    stream = seen.stream or Stream([], incidents=[seen.radar_fault] if seen.radar_fault else [])
    for measure in (*streaming.CHECKS, *phase.CHECKS):
        verdict = blocked or measure(seen, stream)
        if verdict.result == "pass" and seen.stream is None:
            verdict = skipped("The radar did not stream for long enough.")
        findings[measure.__name__] = verdict
        if verdict.result == "fail" and measure is streaming.byte_loss:
            # The packets have no checksum, so some that were taken are damaged too.
            blocked = skipped("Waits for byte_loss.")

    for test in host.CHECKS:
        findings[test.__name__] = test(settings) if settings else skipped("There is no unit.toml.")
    return findings


def cure_by_profile(seen: Observation) -> str | None:
    """The profile that was tried, if it lost nothing."""
    cured = seen.slower is not None and not streaming.loses_bytes(seen.slower)
    return seen.slower_profile if cured else None


def failures(findings: Findings) -> list[str]:
    return [name for name, verdict in findings.items() if verdict.result == "fail"]


def as_json(findings: Findings) -> dict[str, Any]:
    checks = [{"check": name, **vars(verdict)} for name, verdict in findings.items()]
    return {"version": __version__, "ok": not failures(findings), "checks": checks}


def as_text(findings: Findings) -> str:
    lines = []
    for name, verdict in findings.items():
        label = f"{verdict.result.upper()}  {name:<{_NAME_WIDTH}} "
        margin = " " * len(label)
        lines.append(_wrapped(verdict.detail, label, margin))
        if verdict.remedy:
            lines.append(_wrapped(verdict.remedy, margin + "-> ", margin + "   "))
    failed = failures(findings)
    passes = sum(verdict.result == "pass" for verdict in findings.values())
    ending = f"Failed: {', '.join(failed)}." if failed else "Nothing failed."
    return "\n".join([*lines, "", f"{passes} of {len(findings)} checks passed. {ending}"])


def _wrapped(text: str, first: str, others: str) -> str:
    return textwrap.fill(
        text,
        _LINE_WIDTH,
        initial_indent=first,
        subsequent_indent=others,
        break_long_words=False,
        break_on_hyphens=False,
    )
