"""Working through the files of one call."""

from collections.abc import Callable, Sequence

import typer

from careradar.errors import InputError
from careradar.sources.input_file import Progress
from careradar_tools.console import EXIT_BAD_INPUT, progress, warn


def for_each_file(
    paths: Sequence[str],
    work: Callable[[str, Progress], None],
    fatal: tuple[type[InputError], ...] = (),
) -> None:
    """Show progress, and let no bad file cost the results of the others."""
    failures = 0
    with progress() as bars:
        task = bars.add_task("Reading", total=len(paths))
        done = 0

        def show(fraction: float) -> None:
            bars.update(task, completed=done + fraction)

        for path in paths:
            try:
                work(path, show)
            except fatal:
                raise
            except InputError as error:
                warn(str(error))
                failures += 1
            done += 1
            show(0)

    if failures and len(paths) > 1:
        warn(f"{failures} of {len(paths)} files could not be read")
    if failures:
        raise typer.Exit(EXIT_BAD_INPUT)
