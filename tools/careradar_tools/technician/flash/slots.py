"""The board's two firmware slots. One is written while the other stays bootable.

Only the renaming of `firmware.json` or `main.py` changes what the board runs.
"""

import hashlib
import json
from pathlib import PurePosixPath
from typing import Any

from careradar.errors import InputError
from careradar_tools.technician.flash.build import LOADER, read_source
from careradar_tools.technician.flash.repl import Repl
from careradar_tools.technician.steps import Report, StepError

SETTINGS = "unit.json"
LOADER_BACKUP = "main.py.before-careradar"

_INDEX = "firmware.json"
_INDEX_FORMAT = 1
_SLOTS = ("slot_a", "slot_b")
_DRAFT = "draft.tmp"


class Slots:
    def __init__(self, repl: Repl) -> None:
        self._repl = repl
        index = self._read_json(_INDEX)
        if index.get("format", _INDEX_FORMAT) > _INDEX_FORMAT:
            raise InputError("the board was flashed by a newer careradar: upgrade this one")
        self._listed = [slot for slot in index.get("slots", []) if slot in _SLOTS]
        # The loader knows best: the newest firmware may be one that does not start.
        running = repl.evaluate("globals().get('running')")
        self._kept = [running] if running in self._listed else self._listed[:1]
        self.spare = next(slot for slot in _SLOTS if slot not in self._kept)

    def settings(self) -> dict[str, Any]:
        return self._read_json(f"{self._kept[0]}/{SETTINGS}" if self._kept else SETTINGS)

    def install(self, files: dict[str, bytes], report: Report) -> bool:
        """Returns False if the board had these very files already."""
        current = any(self._holds(slot, files) for slot in self._kept)
        if not current:
            self._copy(files, report)
            report("Verifying", 0)
            if not self._holds(self.spare, files):
                raise StepError(
                    "The copy on the board is damaged, so it keeps its old firmware. "
                    "Try again with another cable, then with another board."
                )

        report("Switching over", 0)
        loader, old_loader = read_source(LOADER), self._repl.read(LOADER)
        if old_loader not in (None, loader) and not self._listed:
            self._replace(LOADER_BACKUP, old_loader or b"")
        if not current:
            self._list([self.spare, *self._kept])
        elif self._listed[0] != self._kept[0]:
            self._list(self._kept)
        if old_loader != loader:
            self._replace(LOADER, loader)
        return not current

    def withdraw(self, slot: str) -> bool:
        """Stop trying a firmware that does not work. Returns whether there is an older one."""
        others = [listed for listed in self._listed if listed != slot]
        if others:
            self._list(others)
        return bool(others)

    def _copy(self, files: dict[str, bytes], report: Report) -> None:
        report("Copying", 0)
        if self.spare in self._listed:
            self._list(self._kept)
        wanted = {f"{self.spare}/{name}": content for name, content in files.items()}
        present = self._repl.digests(self.spare)
        for path in present.keys() - wanted.keys():
            self._repl.remove(path)

        folders = {str(folder) for path in wanted for folder in PurePosixPath(path).parents[:-1]}
        self._repl.make_folders(sorted(folders))
        for done, (path, content) in enumerate(wanted.items()):
            report("Copying", done / len(wanted))
            if present.get(path) != _digest(content):
                self._repl.write(path, content)

    def _holds(self, slot: str, files: dict[str, bytes]) -> bool:
        wanted = {f"{slot}/{name}": _digest(content) for name, content in files.items()}
        return self._repl.digests(slot) == wanted

    def _list(self, slots: list[str]) -> None:
        self._replace(_INDEX, json.dumps({"format": _INDEX_FORMAT, "slots": slots}).encode())
        self._listed = slots

    def _replace(self, path: str, content: bytes) -> None:
        self._repl.write(_DRAFT, content)
        if self._repl.digest(_DRAFT) != _digest(content):
            raise StepError(f"{path} arrived damaged, and was not used. Try another cable.")
        self._repl.rename(_DRAFT, path)

    def _read_json(self, path: str) -> dict[str, Any]:
        try:
            stored = json.loads(self._repl.read(path) or b"{}")
        except ValueError:
            return {}
        return stored if isinstance(stored, dict) else {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
