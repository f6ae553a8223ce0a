"""The options of the commands that read DCA1000 files.

They stand outside `research` because every run of the program declares them, a unit's included.
"""

from pathlib import Path
from typing import Annotated, Literal

import typer

RawFiles = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="DCA1000 files, gzipped or not.")
]
RawCfg = Annotated[Path, typer.Option(metavar="FILE", help="The .cfg file they were made with.")]
Lanes = Annotated[
    Literal["2", "4"] | None,
    typer.Option(help="LVDS lanes of a DCA1000 file. Default: as its samples show."),
]
IqOrder = Annotated[
    Literal["iq", "qi"] | None,
    typer.Option(help="Which comes first in a DCA1000 file. Default: as adcbufCfg says."),
]
RadarModel = Annotated[
    Literal["isk", "aop", "ods", "1642"] | None,
    typer.Option(help="Antennas of a DCA1000 file's radar. Default: as the .cfg file suggests."),
]
