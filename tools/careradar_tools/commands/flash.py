from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from careradar.errors import InputError
from careradar_tools.console import EXIT_CHECK_FAILED, require_extra

if TYPE_CHECKING:
    from careradar_tools.technician.flash.choices import Choices
    from careradar_tools.technician.flash.finder import Finder


def command(
    port: Annotated[
        str, typer.Option(metavar="PORT", help="The serial port. `auto` finds it by USB id.")
    ] = "auto",
    unit_id: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The unit's id. May hold {serial}, and in a batch {n}."),
    ] = None,
    model: Annotated[str | None, typer.Option(metavar="isk|aop", help="The radar board.")] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="A shipped profile, such as isk-10fps.")
    ] = None,
    pin: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=GPIO", help="Move a pin, as in buzzer=14. Repeat for more."),
    ] = None,
    uf2: Annotated[
        Path | None, typer.Option(metavar="FILE", help="MicroPython, for a blank board.")
    ] = None,
    drive: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="A blank board's drive, if not found.")
    ] = None,
    batch: Annotated[
        Path | None,
        typer.Option(metavar="LOG.csv", help="Flash each board as it is plugged in, and log it."),
    ] = None,
    count: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="End the batch after this many boards.")
    ] = None,
    radar_image: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Flash the radar instead, with this image from TI."),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Erase the radar without asking.")] = False,
) -> None:
    """Install the firmware on a companion board, or TI's image on a radar.

    Settings that are left out stay as the board has them. It is safe to repeat, and to
    interrupt: the board keeps its previous firmware until the new one is verified.

    Example: careradar flash --uf2 RPI_PICO.uf2 --unit-id bedroom --model isk
    """
    from careradar_tools.technician.flash.choices import Choices, parse_pins
    from careradar_tools.technician.flash.finder import Finder
    from careradar_tools.technician.flash.radar import flash_radar
    from careradar_tools.technician.flash.uf2 import read_uf2
    from careradar_tools.technician.steps import plain_failures

    choices = Choices(unit_id, model and model.lower(), profile, parse_pins(pin or []))
    if radar_image and any([unit_id, profile, pin, uf2, drive, batch]):
        raise InputError("--radar-image goes only with --port, --model and --yes")
    if drive and not uf2:
        raise InputError("--drive needs --uf2")
    if not batch and (count or "{n}" in (unit_id or "")):
        raise InputError("--count, and {n} in --unit-id, need --batch")
    if batch and unit_id and "{" not in unit_id:
        raise InputError("in a batch, --unit-id needs {n} or {serial}, as in flat-{n}")

    with plain_failures():
        if radar_image:
            flash_radar(radar_image, port, choices.model, yes)
            return
        require_extra("technician", "mpremote", "mpy_cross")
        finder = Finder(port, read_uf2(uf2) if uf2 else None, drive)
        healthy = (
            _flash_many(finder, choices, batch, count) if batch else _flash_one(finder, choices)
        )
    if not healthy:
        raise typer.Exit(EXIT_CHECK_FAILED)


def _flash_one(finder: "Finder", choices: "Choices") -> bool:
    from careradar_tools.technician.flash.board import flash_board
    from careradar_tools.technician.steps import shown_steps

    with shown_steps() as report:
        flashed = flash_board(finder.the_board(report), choices, report)
    print(flashed.describe())
    return flashed.is_healthy


def _flash_many(finder: "Finder", choices: "Choices", path: Path, count: int | None) -> bool:
    import contextlib
    import itertools

    from careradar_tools.technician.flash.batch import Log, flash_batch
    from careradar_tools.technician.steps import shown_steps

    log = Log(path)
    earlier = len(log.rows)
    with contextlib.suppress(KeyboardInterrupt), shown_steps() as report:
        for row in itertools.islice(flash_batch(finder, choices, log, report), count):
            name = row.get("unit_id") or row.get("serial") or row["port"]
            print(f"{row['result']}: {name}. {row['detail']}", flush=True)
    results = [row["result"] for row in log.rows[earlier:]]
    print(f"{results.count('ok')} flashed, {results.count('failed')} failed; the log is {path}")
    return "failed" not in results
