import sys
from pathlib import Path
from typing import Annotated

import typer

from careradar_tools.console import EXIT_CHECK_FAILED, print_json, warn

_USUAL_CONFIG = Path("unit.toml")


def command(
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The unit's settings. Default: unit.toml, if there."),
    ] = None,
    port: Annotated[
        str | None,
        typer.Option(metavar="PORT", help="The board's port, if not as in the settings."),
    ] = None,
    seconds: Annotated[
        int, typer.Option(metavar="N", min=5, max=3600, help="How long to measure.")
    ] = 20,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    bundle: Annotated[
        Path | None,
        typer.Option(metavar="FILE.zip", help="Also write a support bundle, with nothing private."),
    ] = None,
) -> None:
    """Check a unit from its wires to its broker, and say how to put each fault right.

    Stop the service first, since this needs the board's port. It resets the radar once.
    Exits with 1 when a check fails.

    Example: careradar doctor --config unit.toml --bundle support.zip
    """
    from careradar.settings import load_settings, save_settings
    from careradar.sources.settings import SourceSettings
    from careradar_tools.technician.doctor import diagnosis
    from careradar_tools.technician.doctor.bundle import write_bundle
    from careradar_tools.technician.steps import shown_steps

    if config is None and _USUAL_CONFIG.exists():
        config = _USUAL_CONFIG
    settings = load_settings(config, warn) if config else None
    source = settings.source if settings else SourceSettings()
    if port:
        source = source.model_copy(update={"port": port, "serial": None})

    with shown_steps() as report:
        seen = diagnosis.examine(source, seconds, report)
    findings = diagnosis.diagnose(seen, settings)
    if as_json:
        print_json(diagnosis.as_json(findings))
    else:
        print(diagnosis.as_text(findings), flush=True)
    if bundle:
        write_bundle(bundle, findings, seen, settings)
        warn(f"the support bundle is {bundle}")

    cure = diagnosis.cure_by_profile(seen)
    may_ask = sys.stdin.isatty() and not as_json
    if config and cure and may_ask and typer.confirm(f"Use {cure} from now on?", err=True):
        save_settings(config, {"source": {"profile": cure}})
    if diagnosis.failures(findings):
        raise typer.Exit(EXIT_CHECK_FAILED)
