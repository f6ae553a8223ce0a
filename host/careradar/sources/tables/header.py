"""Finding a table's header, and what each of its columns means."""

import csv
import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from careradar.errors import InputError
from careradar.sources.limits import MAX_CHANNELS

MAX_TITLE_LINES = 200
AXES = ("x", "y", "z")

_DELIMITERS = (",", ";", "\t", "|", " ")

# The size of each unit in the one that we work in.
_SECONDS = {"s": 1, "sec": 1, "secs": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_METRES = {"m": 1, "metres": 1, "meters": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6}
_MILLIMETRES = {unit: 1e3 * size for unit, size in _METRES.items()}
_SPEEDS = {"mps": 1, "m_s": 1, "cm_s": 1e-2, "mm_s": 1e-3, "km_h": 1 / 3.6}
_RADIANS = {"rad": 1, "radians": 1, "deg": math.pi / 180, "degrees": math.pi / 180}

# For each role, its names with the likeliest first, and its units.
_ROLES: dict[str, tuple[tuple[str, ...], dict[str, float]]] = {
    "time": (
        ("t", "time", "timestamp", "time_stamp", "datetime", "date_time", "elapsed", "seconds"),
        _SECONDS | {"utc": 1, "min": 60},
    ),
    "frame": (
        ("frame", "frame_number", "frame_num", "frame_no", "frame_id", "frame_index", "frame_idx"),
        {},
    ),
    **{axis: ((axis, f"pos_{axis}", f"{axis}_pos"), _METRES) for axis in AXES},
    "doppler": (("doppler", "velocity", "radial_velocity", "vel", "v", "speed"), _SPEEDS),
    "snr": (("snr", "intensity"), {"db": 1}),
    "displacement": (("displacement", "chest_displacement", "disp"), _MILLIMETRES),
    "phase": (("phase", "unwrapped_phase"), _RADIANS),
}
_CHANNEL = re.compile(r"([iq])_?(\d{0,6})")
_LETTER = re.compile(r"[^\W\d]")
_MAX_TITLE_CHARACTERS = 100
_BRACKETED = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    scale: float | None
    """Turns a cell into our unit. None when the title gives no unit."""


@dataclass(frozen=True)
class Header:
    line_number: int
    delimiter: str
    titles: tuple[str, ...]
    columns: dict[str, Column]
    """By role: a key of `_ROLES`, or `i0`, `q0`, `i1`..."""

    @property
    def has_points(self) -> bool:
        return all(axis in self.columns for axis in AXES)

    @property
    def channels(self) -> list[str]:
        """The numbers of the I/Q channels."""
        roles = filter(None, map(_CHANNEL.fullmatch, self.columns))
        return sorted({role[2] for role in roles}, key=int)

    @property
    def chest_roles(self) -> list[str]:
        for role in ("displacement", "phase"):
            if role in self.columns:
                return [role]
        pairs = [part + channel for channel in self.channels for part in "iq"]
        return pairs if all(role in self.columns for role in pairs) else []


def split_line(line: str, delimiter: str) -> list[str]:
    line = line.strip().replace("\t", " ") if delimiter == " " else line
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def find_header(lines: Sequence[str]) -> Header:
    """The first of a file's opening lines that names the columns of a point or chest table."""
    near_misses = []
    for number, line in enumerate(lines, start=1):
        splits = [split_line(line.lstrip("\ufeff#%"), delimiter) for delimiter in _DELIMITERS]
        header = max(
            (_read_header(number, *pair) for pair in zip(_DELIMITERS, splits, strict=True)),
            key=lambda candidate: len(candidate.columns),
        )
        if (header.has_points or header.chest_roles) and not _is_prose(header, lines[number:]):
            header = _with_units_row(header, lines[number:])
            _check(header)
            return header
        near_misses.append(header)
    raise InputError(_why_no_table(max(near_misses, key=lambda header: len(header.columns))))


def _read_header(line_number: int, delimiter: str, cells: list[str]) -> Header:
    titles = tuple(cell.strip() for cell in cells)
    best: dict[str, tuple[int, Column]] = {}
    for index, title in enumerate(titles):
        if meaning := _meaning(title):
            role, rank, scale = meaning
            if role not in best or rank < best[role][0]:
                best[role] = rank, Column(index, title, scale)
    return Header(line_number, delimiter, titles, {role: best[role][1] for role in best})


def _slug(title: str) -> str:
    title = unicodedata.normalize("NFKC", title).replace("°", "deg").replace("\u03bc", "u")
    return "_".join(re.findall(r"[^\W_]+", title.casefold()))


def _spellings() -> dict[str, tuple[str, int, float | None]]:
    spellings: dict[str, tuple[str, int, float | None]] = {}
    for role, (names, units) in _ROLES.items():
        for rank, name in enumerate(names):
            for form in (name, name.replace("_", "")):
                spellings[form] = role, 2 * rank + 1, None
                for unit, size in units.items():
                    spellings[f"{form}_{unit}"] = role, 2 * rank, size
    return spellings


_SPELLINGS = _spellings()


def _meaning(title: str) -> tuple[str, int, float | None] | None:
    """A title's role, its rank among the names of that role, and its unit."""
    if len(title) > _MAX_TITLE_CHARACTERS or not _LETTER.search(title):
        return None
    slug = _slug(title)
    if channel := _CHANNEL.fullmatch(slug):
        return f"{channel[1]}{int(channel[2] or 0)}", 0 if channel[2] else 1, None
    return _SPELLINGS.get(slug)


def _is_prose(header: Header, following: Sequence[str]) -> bool:
    """A title such as "Chest phase, night 2" names a column too, but no numbers follow it."""
    rows = [line for line in following if line.strip(" \t,;|") and not line.startswith("#")][:2]
    if not rows:
        return False
    first = _read_header(0, header.delimiter, split_line(rows[0], header.delimiter))
    if first.titles != header.titles and (first.has_points or first.chest_roles):
        return True
    return not any(re.match(r"""[\s"'=+\u2212,;|.-]*\d""", row) for row in rows) and (
        len(header.columns) < 2
    )


def _with_units_row(header: Header, following: Sequence[str]) -> Header:
    """Loggers often put the units in a row of their own under the names."""
    units = split_line(following[0], header.delimiter) if following else []
    columns = {}
    for role, column in header.columns.items():
        unit = _slug(units[column.index]) if column.index < len(units) else ""
        if any(character.isdigit() for character in unit):
            return header
        if role in _ROLES and unit in _ROLES[role][1]:
            columns[role] = replace(column, scale=_ROLES[role][1][unit])
    if not columns:
        return header
    return replace(header, line_number=header.line_number + 1, columns=header.columns | columns)


def _check(header: Header) -> None:
    where = f"line {header.line_number}"
    slugs = [_slug(title) for title in header.titles]
    for column in header.columns.values():
        if slugs.count(_slug(column.title)) > 1:
            raise InputError(f"{where}: two columns are named '{column.title}'; remove one")
    if len(header.channels) > MAX_CHANNELS:
        raise InputError(f"{len(header.channels)} channels are over the limit of {MAX_CHANNELS}")
    displacement = header.columns.get("displacement")
    if displacement and displacement.scale is None and not header.has_points:
        raise InputError(
            f"{where}: '{displacement.title}' has no unit; "
            "name it displacement_mm, displacement_um or displacement_m"
        )


def _why_no_table(header: Header) -> str:
    where = f"line {header.line_number}"
    for title in header.titles:
        bracketed = _BRACKETED.fullmatch(title[:_MAX_TITLE_CHARACTERS])
        meaning = _meaning(bracketed[1]) if bracketed and not _meaning(title) else None
        if bracketed and meaning and meaning[0] in (*AXES, "displacement", "phase"):
            units = ", ".join(_ROLES[meaning[0]][1])
            return f"{where}: the unit of '{title}' is not one of {units}"

    missing = [axis for axis in AXES if axis not in header.columns]
    if len(missing) < len(AXES):
        return f"{where}: a point table needs x, y and z, but there is no {' or '.join(missing)}"
    for channel in header.channels:
        for part, other in ("iq", "qi"):
            if part + channel not in header.columns:
                return f"{where}: column {other}{channel} has no {part}{channel} to go with it"

    needs = (
        "x, y and z (a point table), or t_s with displacement_mm, phase_rad or i0,q0 "
        "(a chest table)"
    )
    if header.columns:
        titles = textwrap.shorten(", ".join(header.titles[:100]), 100, placeholder=" ...")
        return f"{where}: the columns are {titles}, but a table needs {needs}"
    return f"no header line names the columns {needs}"
