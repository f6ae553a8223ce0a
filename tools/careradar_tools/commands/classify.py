from typing import Annotated

import typer

from careradar_tools.raw_options import IqOrder, Lanes, RawCfg, RawFiles


def command(
    files: RawFiles,
    radar_cfg: RawCfg,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON record a spell.")] = False,
    lanes: Lanes = None,
    iq_order: IqOrder = None,
) -> None:
    """Name activity and falls in DCA1000 files, with a model trained on simulation only.

    Example: careradar classify adc_data.bin --radar-cfg radar.cfg
    """
    from careradar.analysis import with_file
    from careradar.errors import InputError
    from careradar.sources.files import read_profile
    from careradar.sources.input_file import Progress
    from careradar_tools.console import print_json, warn
    from careradar_tools.reports.each_file import for_each_file
    from careradar_tools.research.activity.classifier import WINDOW_TICKS, classify
    from careradar_tools.research.activity.maps import TICK_S, CueMaker
    from careradar_tools.research.capture.reader import open_capture
    from careradar_tools.research.capture.recognition import Wiring
    from careradar_tools.research.capture.schedule import Schedule

    schedule = Schedule(read_profile(radar_cfg))
    maker = CueMaker(schedule)

    def name_spells(path: str, on_progress: Progress) -> None:
        with open_capture(path, schedule, Wiring(lanes, iq_order), warn, on_progress) as frames:
            spell = None
            for number, spell in enumerate(classify(maker.ticks(frames))):
                if as_json:
                    print_json(with_file(spell, path))
                    continue
                if number == 0:
                    print(f"{path} (the model was trained on simulation only)")
                span = f"{spell.start_s:7.1f} to {spell.t_s:.1f} s"
                print(f"{span:22}{spell.activity:17}{spell.probability:.0%}", flush=True)
            if spell is None:
                raise InputError(f"the classifier needs {TICK_S * WINDOW_TICKS:g} s of frames")

    for_each_file(files, name_spells)
