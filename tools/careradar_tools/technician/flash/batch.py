"""Flashing each board as it is plugged in, with a line in a CSV log for each."""

import csv
import io
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from careradar.errors import InputError
from careradar.sources.serial_ports import PortError, usb_serial_number
from careradar.sources.text import read_text
from careradar_tools.reports.csv_export import safe_cell
from careradar_tools.technician.flash.board import Flashed, flash_board
from careradar_tools.technician.flash.choices import Choices
from careradar_tools.technician.flash.finder import POLL_S, Finder
from careradar_tools.technician.steps import Report, StepError

Row = dict[str, str]

_FROM_BOARD = ("serial", "unit_id", "model", "firmware", "build", "runtime", "board")
_COLUMNS = ("time", "result", "port", *_FROM_BOARD, "detail")
_SETTLE_S = 0.5


class Log:
    """Only ever added to, so that one log can serve many sittings."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.rows: list[Row] = []
        text = read_text(path) if path.exists() and path.stat().st_size else ""
        if not text:
            self._append(_line(_COLUMNS))
            return
        reader = csv.DictReader(io.StringIO(text))
        if tuple(reader.fieldnames or ()) != _COLUMNS or b"\0" in path.read_bytes():
            raise InputError(f"{path} is not a log as careradar flash writes it: name a new file")
        self.rows = list(reader)
        # This also finds out, before any board is touched, whether the log can be written.
        self._append("" if text.endswith("\n") else "\r\n")

    def add(self, row: Row) -> None:
        self.rows.append(row)
        self._append(_line(tuple(str(safe_cell(row.get(column))) for column in _COLUMNS)))

    def unit_id(self, pattern: str, serial: str | None) -> str:
        """A board that is flashed again keeps its number. A new one gets the first free one."""
        owners = {row.get("unit_id"): row.get("serial") for row in self.rows}
        ids = [pattern.replace("{n}", str(number)) for number in range(1, len(self.rows) + 2)]
        own = [unit_id for unit_id in ids if serial and owners.get(unit_id) == serial.lower()]
        return own[0] if own else next(unit_id for unit_id in ids if unit_id not in owners)

    def _append(self, text: str) -> None:
        try:
            with self._path.open("a", encoding="utf-8", newline="") as file:
                file.write(text)
        except OSError as error:
            raise InputError(f"{self._path} cannot be written: {error.strerror}") from None


def flash_batch(finder: Finder, choices: Choices, log: Log, report: Report) -> Iterator[Row]:
    """Never ends by itself. A board that failed is tried again once it has been unplugged."""
    seen: set[str] = set()
    flashed: set[str] = set()
    while True:
        report("Waiting for a board (Ctrl-C ends the batch)", 0)
        # A serial number outlasts the restart, which a port's name may not.
        ports = {usb_serial_number(port) or port: port for port in finder.ports()}
        drives = {str(drive): drive for drive in finder.drives() if finder.micropython}
        seen &= ports.keys() | drives.keys()
        name = next((name for name in [*ports, *drives] if name not in seen | flashed), None)
        time.sleep(POLL_S if name is None else _SETTLE_S)
        if name is None:
            continue

        seen.add(name)
        row = {"time": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", "result": "failed", "port": name}
        try:
            row["port"] = ports.get(name) or finder.install_micropython(drives[name], report)
            serial = usb_serial_number(row["port"])
            row["serial"] = (serial or "").lower()
            seen.add(serial or row["port"])
            own = choices
            if choices.unit_id and "{n}" in choices.unit_id:
                # Logged even if the flash fails, since the board may have taken it all the same.
                row["unit_id"] = log.unit_id(choices.unit_id, serial)
                own = replace(choices, unit_id=row["unit_id"])
            row |= _outcome(flash_board(row["port"], own, report))
            if serial and row["result"] == "ok":
                flashed.add(serial)
        except (StepError, InputError, PortError) as error:
            row["detail"] = str(error)
        except KeyboardInterrupt:
            log.add(row | {"detail": "Stopped by Ctrl-C."})
            raise
        log.add(row)
        yield row


def _outcome(done: Flashed) -> Row:
    outcome = {"result": "ok" if done.is_healthy else "failed", "detail": done.radar}
    return {column: str(done.status[column]) for column in _FROM_BOARD} | outcome


def _line(cells: tuple[str, ...]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(cells)
    return line.getvalue()
