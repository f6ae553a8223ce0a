"""The outcome of one check."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Verdict:
    result: Literal["pass", "fail", "skip"]
    detail: str
    remedy: str | None = None


Findings = dict[str, Verdict]
"""By the check's name, in the order in which to put things right."""


def passed(detail: str) -> Verdict:
    return Verdict("pass", detail)


def failed(detail: str, remedy: str) -> Verdict:
    return Verdict("fail", detail, remedy)


def skipped(detail: str) -> Verdict:
    return Verdict("skip", detail)
