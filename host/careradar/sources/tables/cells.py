"""Numbers and clock times as they are typed in cells."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime

from careradar.errors import InputError

DAY_S = 86400

_NO_VALUE = frozenset(("", "-", "na", "n/a", "#n/a", "nan", "null", "none"))
_TYPOGRAPHY = str.maketrans("\u2212\u2013", "--", "\u00a0\u202f\u2009\u200b\ufeff'\u2019\"=")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}({re.escape(group)}\d{{3}})+({re.escape(mark)}\d*)?")
    for mark, group in (".,", ",.")
}
_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d) (?=\d{3}(\D|$))")
_OTHER_MARK = {".": ",", ",": "."}
_TIME_OF_DAY = re.compile(
    r"(?:(?P<hours>\d+):)?(?P<minutes>\d\d?):(?P<seconds>\d\d?(?:[.,]\d+)?)\s*(?P<half>[ap]m)?",
    re.IGNORECASE,
)
_LOCAL_DATE = re.compile(r"(\d{1,4}[./ -]\w{1,9}[./ -]\d{1,4}|\w{3,9} \d\d?,? \d{4}),?[ T]+")


def is_empty(cell: str) -> bool:
    return cell.strip().lower() in _NO_VALUE


def read_number(cell: str, decimal_mark: str) -> float:
    """The cell's value, NaN if it has none. Raises ValueError for anything else."""
    text = _SPACE_BETWEEN_THOUSANDS.sub("", cell.translate(_TYPOGRAPHY).strip())
    if text.lower() in _NO_VALUE:
        return math.nan
    group = _OTHER_MARK[decimal_mark]
    if group in text:
        if not _GROUPED[decimal_mark].fullmatch(text):
            raise ValueError(cell)
        text = text.replace(group, "")
    return float(text.replace(",", "."))


def find_decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """Whether one column, given as (line, cell) pairs, has decimal points or decimal commas."""
    undecided = None
    for line, cell in cells:
        if "." not in cell and "," not in cell:
            continue
        fitting = [mark for mark in ".," if _fits(cell, mark)]
        if len(fitting) == 1:
            return fitting[0]
        if fitting and "," in cell:
            undecided = undecided or (line, cell)
    if undecided and delimiter == ",":
        raise InputError(
            f"line {undecided[0]}: '{undecided[1]}' could have a decimal comma or a thousands "
            "separator; save the numbers with a decimal point and no separator"
        )
    return "," if undecided else "."


def is_clock_time(cell: str) -> bool:
    return ":" in cell


def read_clock_time(cell: str) -> float:
    """Seconds since 1970 for an ISO time, and otherwise since midnight.

    Day and month cannot be told apart in 01/02/2024, so such a date is passed over.
    """
    text = cell.strip().strip("'")
    try:
        moment = datetime.fromisoformat(text.removesuffix(" UTC"))
    except ValueError:
        date = _LOCAL_DATE.match(text)
        return _seconds_since_midnight(text[date.end() :] if date else text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _seconds_since_midnight(text: str) -> float:
    time = _TIME_OF_DAY.fullmatch(text)
    if time is None:
        raise ValueError(text)
    hours = int(time["hours"] or 0)
    if time["half"]:
        hours = hours % 12 + (12 if time["half"].lower() == "pm" else 0)
    return 3600 * hours + 60 * int(time["minutes"]) + float(time["seconds"].replace(",", "."))


def _fits(cell: str, decimal_mark: str) -> bool:
    try:
        read_number(cell, decimal_mark)
    except ValueError:
        return False
    return True
