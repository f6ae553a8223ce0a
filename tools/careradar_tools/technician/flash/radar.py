"""Flashing the radar over its own USB port."""

from pathlib import Path

import typer

from careradar.errors import InputError
from careradar.sources import serial_ports
from careradar_tools.console import warn
from careradar_tools.technician.flash.radar_image import read_radar_image
from careradar_tools.technician.flash.radar_rom import READ_TIMEOUT_S, RomBootloader
from careradar_tools.technician.steps import StepError, shown_steps


def flash_radar(path: Path, port: str, model: str | None, confirmed: bool) -> None:
    image = read_radar_image(path, model)
    if image.model is None:
        warn(f"{path} lacks the banner of TI's out-of-box demo, which the unit needs")
    device = serial_ports.find_radar(port, port)[0]

    with serial_ports.open_port(device, READ_TIMEOUT_S) as opened:
        if not confirmed and not _agrees(f"Erase the radar on {device} and write {path.name}?"):
            raise StepError("Nothing was erased.")
        with shown_steps() as report:
            bootloader = RomBootloader(opened)
            bootloader.connect(report)
            bootloader.replace_image(image.content, report)
    print(
        f"The radar now holds {path.name} ({len(image.content)} bytes). "
        "Set its switch back from flashing mode, and press its reset button."
    )


def _agrees(question: str) -> bool:
    try:
        return typer.confirm(question, err=True)
    except typer.Abort:
        raise InputError("nothing was erased; give --yes to erase without being asked") from None
