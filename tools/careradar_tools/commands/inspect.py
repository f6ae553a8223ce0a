from typing import Annotated

import typer

from careradar.errors import InputError
from careradar.sources.input_file import Progress, open_input
from careradar_tools.console import EXIT_CHECK_FAILED, print_json, warn
from careradar_tools.reports.each_file import for_each_file


def command(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Captures, .cfg files, tables or recordings."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a file.")] = False,
) -> None:
    """Say what a file holds, and what is wrong with it.

    Exits with 1 when a .cfg file has problems.

    Example: careradar inspect capture.bin profile.cfg
    """
    from careradar_tools.reports.contents import as_lines, describe

    with_problems = []

    def inspect(path: str, on_progress: Progress) -> None:
        try:
            with open_input(path, on_progress) as file:
                contents = {"file": path, **describe(file, lambda text: warn(f"{path}: {text}"))}
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if contents.get("problems"):
            with_problems.append(path)
        if as_json:
            print_json(contents)
        else:
            print("\n".join(as_lines(contents)), flush=True)

    for_each_file(files, inspect)
    if with_problems:
        raise typer.Exit(EXIT_CHECK_FAILED)
