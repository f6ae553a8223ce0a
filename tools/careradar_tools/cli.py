"""The `careradar` program."""

import importlib
import os
import pkgutil
import sys
from typing import Annotated

import typer

from careradar.errors import InputError
from careradar_shared import __version__
from careradar_tools import commands
from careradar_tools.console import EXIT_BAD_INPUT, warn


def _show_version(asked: bool) -> None:
    if asked:
        print(f"careradar {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Breathing, heart rate, gait, and fall and apnea alerts from an in-home radar.

    Example: careradar demo
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for module in pkgutil.iter_modules(commands.__path__):
        app.command(module.name)(
            importlib.import_module(f"{commands.__name__}.{module.name}").command
        )
    return app


def main() -> None:
    try:
        build_app()(prog_name="careradar")
    except InputError as error:
        warn(str(error))
        sys.exit(EXIT_BAD_INPUT)
    except BrokenPipeError:
        # The reader has had enough, as with `| head`; keep the final flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
