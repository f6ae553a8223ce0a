"""What the steps of setup share: the file, the technician, and what has gone wrong."""

import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import typer

from careradar.errors import InputError
from careradar.settings import load_settings, save_settings, validate_settings
from careradar_tools.console import warn
from careradar_tools.technician.steps import StepError

_T = TypeVar("_T")


class Session:
    """Each answer is saved at once, so a setup that is broken off goes on from there.

    Unless it is `guided`, every question takes its default.
    """

    def __init__(self, path: Path, guided: bool) -> None:
        self.path = path
        self.guided = guided
        self.settings = (
            load_settings(path, warn) if path.exists() else validate_settings({}, path.parent)
        )
        self.problems: list[str] = []

    def save(self, changes: Mapping[str, Any]) -> None:
        self.settings = save_settings(self.path, changes)

    def done(self, result: str) -> None:
        print(result, flush=True)

    def fail(self, problem: str) -> None:
        self.problems.append(problem)
        warn(problem)

    def instruct(self, instruction: str) -> None:
        # The bell tells someone across the room that the next step has begun.
        print(instruction + "\a" * sys.stderr.isatty(), file=sys.stderr, flush=True)

    def confirm(self, question: str, default: bool) -> bool:
        return typer.confirm(question, default, err=True) if self.guided else default

    def ask(self, question: str, default: object = None, secret: bool = False) -> str:
        shown = None if default is None else str(default)
        answer = typer.prompt(
            question, shown, hide_input=secret, show_default=bool(shown), err=True
        )
        return answer if secret else answer.strip()

    def ask_setting(
        self, question: str, key: str, default: object, convert: Callable[[str], object] = str
    ) -> None:
        """`key` is as in `mount.height_m`. It is asked until the answer is valid."""
        section, name = key.split(".")
        while self.guided:
            answer = self.ask(question, default)
            try:
                self.save({section: {name: convert(answer) if answer else None}})
                return
            except InputError as error:
                warn(str(error))
            except ValueError:
                warn(f"'{answer}' is not a number")

    def attempt(self, step: Callable[[], _T]) -> _T | None:
        """A step that fails is offered again, and otherwise does not stop the others."""
        while True:
            try:
                return step()
            except StepError as error:
                if not (self.guided and self.confirm(f"{error} Try again?", True)):
                    self.fail(str(error))
                    return None


def number(text: str) -> float:
    return float(text.replace(",", "."))
