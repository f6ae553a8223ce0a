"""One process that serves one or more rooms until it is told to stop."""

import logging
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from careradar.errors import InputError
from careradar.service.systemd import notify
from careradar.service.unit import Unit
from careradar.settings import UnitSettings, load_settings

_log = logging.getLogger(__name__)

_POLL_S = 0.25
_CHECK_POLLS = 4
# Counted in checks, not seconds, so that a process that was merely suspended is not condemned.
_FAILED_CHECKS = 20


def load_units(paths: Sequence[Path], warn: Callable[[str], None]) -> list[Unit]:
    """Check everything that can be checked without a radar or a broker."""
    rooms = [(path, load_settings(path, warn)) for path in paths]
    for index, (path, settings) in enumerate(rooms):
        for other_path, other in rooms[:index]:
            if clash := _clash(settings, other):
                raise InputError(f"{other_path} and {path} {clash}")
    return [Unit(settings, path=path) for path, settings in rooms]


def serve(units: Sequence[Unit]) -> bool:
    """Returns True when stopped by a signal, and False when a unit has stopped working."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _frame: signals.append(received))

    with ExitStack() as running:
        for unit in units:
            running.enter_context(unit)
            _log.info(
                "%s: started, with its history in %s", unit.settings.unit.id, unit.settings.folder
            )
        notify("READY=1")
        _supervise(units, signals)
        notify("STOPPING=1")
    return bool(signals)


def _supervise(units: Sequence[Unit], signals: list[int]) -> None:
    failed_checks = 0
    while failed_checks < _FAILED_CHECKS and not any(unit.finished.is_set() for unit in units):
        for _ in range(_CHECK_POLLS):
            time.sleep(_POLL_S)
            if signals:
                return
        if all(unit.is_working() for unit in units):
            failed_checks = 0
            notify("WATCHDOG=1")
        else:
            failed_checks += 1
    broken = ", ".join(unit.settings.unit.id for unit in units if not unit.is_working())
    _log.error("%s: stopped working; ending, so that the service can be started again", broken)


def _clash(first: UnitSettings, second: UnitSettings) -> str | None:
    # Some file systems would give ids that differ only in case the same folder.
    if first.unit.id.lower() == second.unit.id.lower():
        return f"both have unit.id '{first.unit.id}'; give each room its own"
    if first.web.enabled and second.web.enabled and first.web.port == second.web.port != 0:
        return f"both have web.port {first.web.port}; give each room its own"
    one, other = first.source, second.source
    by_serial = one.serial and other.serial and one.serial != other.serial
    by_port = "auto" not in (one.port, other.port) and one.port != other.port
    if one.kind == other.kind and not (by_serial or by_port):
        return f"could take the same {one.kind}; give each its own source.serial or source.port"
    return None
