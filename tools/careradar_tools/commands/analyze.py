from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from careradar_tools.raw_options import IqOrder, Lanes, RadarModel


def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Recordings, TI UART captures, DCA1000 files, point tables or chest tables; "
            "gzipped or not. A lone - is standard input.",
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="One JSON record a line.")] = False,
    fps: Annotated[
        float | None, typer.Option(metavar="HZ", help="Frame rate; frame / fps becomes the clock.")
    ] = None,
    radar_cfg: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The .cfg file a capture was made with.")
    ] = None,
    carrier_ghz: Annotated[
        float, typer.Option(metavar="GHZ", help="Carrier of a chest table's phase or I/Q.")
    ] = 60.0,
    mount_height: Annotated[
        float | None, typer.Option(metavar="M", help="Height of the radar above the floor.")
    ] = None,
    mount_tilt: Annotated[
        float | None, typer.Option(metavar="DEG", help="How far the radar points down.")
    ] = None,
    mqtt: Annotated[
        str | None, typer.Option(metavar="URL", help="Also publish to this broker.")
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take mount, zones and alarm settings from a unit.toml."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Draw it: a .png, .svg or .pdf, or a folder for many."),
    ] = None,
    lanes: Lanes = None,
    iq_order: IqOrder = None,
    radar_model: RadarModel = None,
) -> None:
    """Find vital signs, falls, walks and alarms in recordings, each from a fresh state.

    Example: careradar analyze points.csv --mount-height 2 --mount-tilt 15
    """
    from careradar.analysis import Analyzer, given_mount
    from careradar.frames import Frame
    from careradar.sources.files import read_profile
    from careradar.sources.input_file import InputFile
    from careradar.sources.reading import ReadOptions
    from careradar_tools.console import require_extra, warn
    from careradar_tools.reports.batch import analyze_files
    from careradar_tools.reports.output_file import plot_paths

    if plot:
        require_extra("report", "matplotlib")
    plots = plot_paths(plot, files) if plot else {}
    settings = None
    if config:
        from careradar.settings import load_settings

        settings = load_settings(config, warn)
    profile = read_profile(radar_cfg) if radar_cfg else None
    options = ReadOptions(fps=fps, profile=profile, carrier_ghz=carrier_ghz, warn=warn)

    def read_raw(file: InputFile, options: ReadOptions) -> Iterator[Frame]:
        from careradar_tools.research.capture.recognition import Wiring
        from careradar_tools.research.front_end.chip import CaptureReader

        return CaptureReader(Wiring(lanes, iq_order), radar_model)(file, options)

    analyzer = Analyzer(options, given_mount(mount_height, mount_tilt), settings, read_raw)
    analyze_files(files, analyzer, as_json=as_json, broker=mqtt, plots=plots)
