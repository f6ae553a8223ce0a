from pathlib import Path
from typing import Annotated, Literal

import typer

from careradar.errors import InputError
from careradar_tools.raw_options import IqOrder, Lanes, RawCfg, RawFiles


def command(
    files: RawFiles,
    radar_cfg: RawCfg,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON record a walk.")] = False,
    mount_height: Annotated[
        float | None,
        typer.Option(metavar="M", help="Height of the radar. Without it, speeds are radial."),
    ] = None,
    method: Annotated[
        Literal["combined", "block", "short-time"], typer.Option(help="How poles are found.")
    ] = "combined",
    between: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="NEAR_M FAR_M", help="Follow only the person in this span of range."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Draw it: a .png, .svg or .pdf, or a folder for many."),
    ] = None,
    lanes: Lanes = None,
    iq_order: IqOrder = None,
) -> None:
    """Track a walker's torso and feet in DCA1000 files: speeds, stance, swing and asymmetry.

    Example: careradar limbs walk.bin --radar-cfg limbs.cfg --mount-height 1 --plot walk.png
    """
    from careradar.analysis import given_mount, with_file
    from careradar.sources.files import read_profile
    from careradar.sources.input_file import Progress
    from careradar_tools.console import print_json, require_extra, warn
    from careradar_tools.reports.each_file import for_each_file
    from careradar_tools.reports.output_file import plot_paths
    from careradar_tools.research.capture.reader import open_capture
    from careradar_tools.research.capture.recognition import Wiring
    from careradar_tools.research.capture.schedule import Schedule
    from careradar_tools.research.limbs.blocks import fmcw_blocks
    from careradar_tools.research.limbs.report import describe
    from careradar_tools.research.limbs.survey import WHOLE_ROOM_M, survey
    from careradar_tools.research.limbs.walks import measure_walks

    if plot:
        require_extra("report", "matplotlib")
    plots = plot_paths(plot, files) if plot else {}
    given_mount(mount_height, None)
    if between and not 0 <= between[0] < between[1]:
        raise InputError("--between needs two ranges in metres, the nearer first")
    schedule = Schedule(read_profile(radar_cfg))

    def track(path: str, on_progress: Progress) -> None:
        with open_capture(path, schedule, Wiring(lanes, iq_order), warn, on_progress) as frames:
            found = survey(fmcw_blocks(frames, schedule), method, between or WHOLE_ROOM_M)
        walks = measure_walks(found, mount_height)
        if not walks:
            warn(f"{path}: nobody walked towards the radar or away from it")
        for number, walk in enumerate(walks):
            if as_json:
                print_json(with_file(walk.record(), path))
            else:
                print(*([] if number else [path]), *describe(walk.record()), sep="\n")
        if plot:
            from careradar_tools.research.limbs.plot import save_plot

            save_plot(found, walks, Path(path).name, plots[path])

    for_each_file(files, track)
