"""How long work tells of its progress, and of failing."""

import contextlib
import sys
from collections.abc import Callable, Iterator

import typer

from careradar.errors import InputError
from careradar.sources.serial_ports import PortError
from careradar_tools.console import EXIT_CHECK_FAILED, progress, warn

Report = Callable[[str, float], None]
"""Takes the step's name, and the share of it that is done."""


class StepError(Exception):
    """The input was good, but a step failed. The message says what stands, and what to do."""


@contextlib.contextmanager
def shown_steps() -> Iterator[Report]:
    """A line on standard error for each step, and a bar where that is a terminal."""
    current = None
    with progress() as bars:
        bar = bars.add_task("")

        def report(step: str, share: float) -> None:
            nonlocal current
            if step != current:
                current = step
                print(f"{step}...", file=sys.stderr, flush=True)
            bars.update(bar, description=step, completed=100 * min(share, 0.99))

        yield report


@contextlib.contextmanager
def plain_failures() -> Iterator[None]:
    """End the command with one sentence and the right status."""
    try:
        yield
    except PortError as error:
        raise InputError(str(error)) from None
    except StepError as error:
        warn(str(error))
        raise typer.Exit(EXIT_CHECK_FAILED) from None
