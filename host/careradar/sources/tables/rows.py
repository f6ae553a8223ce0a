"""A table's lines as blocks of numbers."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from careradar.errors import InputError
from careradar.sources.tables import cells
from careradar.sources.tables.header import MAX_TITLE_LINES, Header, find_header, split_line

_BLOCK_CELLS = 32_768
_MAX_BLOCKS_WITHOUT_ROWS = 300
# No logger counts seconds this high, but milli-, micro- and nanoseconds since 1970 are.
_EPOCH_UNITS_S = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3))


@dataclass(frozen=True)
class Block:
    line_numbers: NDArray[np.int64]
    values: dict[str, NDArray[np.float64]]
    """By role, in our units, with NaN for an empty cell."""


@dataclass(frozen=True)
class _Row:
    line_number: int
    cells: list[str]


class Table:
    """Reads the header and the first rows at once, and the rest when asked."""

    def __init__(self, lines: Iterator[str], warn: Callable[[str], None]) -> None:
        opening = list(itertools.islice(lines, MAX_TITLE_LINES))
        self.header: Header = find_header(opening)
        self.warn = warn
        self._texts = self._text_blocks(itertools.chain(opening[self.header.line_number :], lines))
        self._decimal_marks: dict[str, str] = {}

        self._first_rows: list[_Row] = []
        for _ in range(_MAX_BLOCKS_WITHOUT_ROWS):
            block = next(self._texts, None)
            self._first_rows = self._split(*block) if block else []
            if self._first_rows or not block:
                break
        if not self._first_rows:
            raise InputError("the table has a header but no rows")

        first_time = self._first_cell("time")
        self.has_clock_times = cells.is_clock_time(first_time or "")

    def has_values(self, role: str) -> bool:
        return self._first_cell(role) is not None

    def blocks(self, roles: Sequence[str]) -> Iterator[Block]:
        first = self._convert(self._first_rows, roles)
        scales = {role: self._scale(role, first.values[role]) for role in roles}
        later = (self._read_block(*text, roles) for text in self._texts)
        without_rows = 0
        for block in itertools.chain([first], later):
            without_rows = 0 if len(block.line_numbers) else without_rows + 1
            if without_rows > _MAX_BLOCKS_WITHOUT_ROWS:
                raise InputError("the table goes on with nothing but empty rows; remove them")
            if not without_rows:
                scaled = {role: values * scales[role] for role, values in block.values.items()}
                yield Block(block.line_numbers, scaled)

    def _first_cell(self, role: str) -> str | None:
        column = self.header.columns.get(role)
        found = (row.cells[column.index] for row in self._first_rows) if column else ()
        return next((cell for cell in found if not cells.is_empty(cell)), None)

    def _scale(self, role: str, values: NDArray[np.float64]) -> float:
        scale = self.header.columns[role].scale
        if role == "time" and self.has_clock_times:
            return 1
        if role == "time" and scale is None:
            return next((unit for floor, unit in _EPOCH_UNITS_S if (values > floor).any()), 1)
        return scale or 1

    def _text_blocks(self, lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
        """Runs of lines, each with the number of its first."""
        size = max(16, _BLOCK_CELLS // len(self.header.titles))
        number = self.header.line_number + 1
        block = list(itertools.islice(lines, size))
        while block:
            following = list(itertools.islice(lines, size))
            if not following and self._is_cut_short(block[-1]):
                self.warn(f"line {number + len(block) - 1} is cut short, and was left out")
                block.pop()
            yield number, block
            number += size
            block = following

    def _is_cut_short(self, last_line: str) -> bool:
        row = split_line(last_line, self.header.delimiter)
        needed = max(column.index for column in self.header.columns.values()) + 1
        return bool(last_line.strip()) and not last_line.startswith("#") and len(row) < needed

    def _read_block(self, number: int, lines: list[str], roles: Sequence[str]) -> Block:
        try:
            return self._read_plain_block(number, lines, roles)
        except ValueError:
            return self._convert(self._split(number, lines), roles)

    def _read_plain_block(self, number: int, lines: list[str], roles: Sequence[str]) -> Block:
        """Ten times faster, for full rows of plain numbers. Raises ValueError for any other."""
        delimiter = self.header.delimiter
        separators = set(map(str.count, lines, itertools.repeat(delimiter)))
        if separators != {len(self.header.titles) - 1} or "," in self._decimal_marks.values():
            raise ValueError("not plain")
        text = "".join(lines)
        if '"' in text or "#" in text or not all(map(str.strip, lines)):
            raise ValueError("not plain")
        indexes = [self.header.columns[role].index for role in roles]
        values = np.loadtxt(lines, delimiter=delimiter, usecols=indexes, comments=None, ndmin=2)
        return Block(number + np.arange(len(lines)), dict(zip(roles, values.T, strict=True)))

    def _split(self, first_number: int, lines: list[str]) -> list[_Row]:
        delimiter = self.header.delimiter
        width = len(self.header.titles)
        rows = []
        for number, line in enumerate(lines, start=first_number):
            if not line.strip(' \t,;|"\u00a0') or line.startswith("#"):
                continue
            simple = delimiter != " " and '"' not in line
            row = line.split(delimiter) if simple else split_line(line, delimiter)
            if len(row) != width:
                row = self._fit_to_header(number, row)
            if not self._repeats_header(row):
                rows.append(_Row(number, row))
        return rows

    def _repeats_header(self, row: list[str]) -> bool:
        column = next(iter(self.header.columns.values()))
        return row[column.index].strip(" \ufeff") == column.title

    def _fit_to_header(self, number: int, row: list[str]) -> list[str]:
        width = len(self.header.titles)
        problem = f"line {number} has {len(row)} cells, but the header has {width}"
        if any(cell.strip() for cell in row[width:]):
            hint = "; with decimal commas, separate the cells by semicolons"
            raise InputError(problem + (hint if self.header.delimiter == "," else ""))
        required = ("x", "y", "z") if self.header.has_points else self.header.chest_roles
        if any(self.header.columns[role].index >= len(row) for role in required):
            raise InputError(problem)
        return row + [""] * (width - len(row))

    def _convert(self, rows: list[_Row], roles: Sequence[str]) -> Block:
        numbers = np.array([row.line_number for row in rows], dtype=np.int64)
        return Block(numbers, {role: self._convert_column(rows, role) for role in roles})

    def _convert_column(self, rows: list[_Row], role: str) -> NDArray[np.float64]:
        column = self.header.columns[role]
        texts = [row.cells[column.index] for row in rows]
        clock = role == "time" and self.has_clock_times
        mark = "." if clock else self._decimal_mark(role, rows, texts)
        if not clock and (plain := _plain_numbers(texts, mark)) is not None:
            return plain

        values = np.empty(len(rows))
        for index, (row, text) in enumerate(zip(rows, texts, strict=True)):
            try:
                is_time = clock and not cells.is_empty(text)
                values[index] = (
                    cells.read_clock_time(text) if is_time else cells.read_number(text, mark)
                )
            except ValueError:
                wanted = "a time like 23:59:30.25" if clock else f"a number like 1{mark}25"
                raise InputError(
                    f"line {row.line_number}: {column.title} is '{text.strip()[:40]}', "
                    f"where {wanted} belongs"
                ) from None
        return values

    def _decimal_mark(self, role: str, rows: list[_Row], texts: list[str]) -> str:
        if role not in self._decimal_marks and any("." in text or "," in text for text in texts):
            numbered = zip((row.line_number for row in rows), texts, strict=True)
            self._decimal_marks[role] = cells.find_decimal_mark(numbered, self.header.delimiter)
        return self._decimal_marks.get(role, ".")


def _plain_numbers(texts: list[str], decimal_mark: str) -> NDArray[np.float64] | None:
    if decimal_mark == ",":
        if any("." in text for text in texts):
            return None
        texts = [text.replace(",", ".") for text in texts]
    try:
        return np.array([float(text) if text else math.nan for text in texts])
    except ValueError:
        return None
