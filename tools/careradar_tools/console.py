"""How commands talk: results on standard output, progress and warnings on standard error."""

import importlib.util
import json
import sys
from typing import Any

from rich.console import Console
from rich.progress import Progress

from careradar.errors import InputError

EXIT_CHECK_FAILED = 1
EXIT_BAD_INPUT = 2


def warn(message: str) -> None:
    print(f"careradar: {message}", file=sys.stderr)


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)


def progress() -> Progress:
    """Progress bars that vanish when done, and stay away when standard error is not a terminal."""
    return Progress(
        console=Console(stderr=True, markup=False),
        transient=True,
        disable=not sys.stderr.isatty(),
        redirect_stdout=sys.stdout.isatty(),
    )


def require_extra(extra: str, *modules: str) -> None:
    """Stop with the install command if any of an extra's modules is missing."""
    missing = [name for name in modules if importlib.util.find_spec(name) is None]
    if missing:
        raise InputError(
            f"this needs {', '.join(missing)}. "
            f'In a clone of careradar, run: pip install ".[{extra}]"'
        )
