import dataclasses
import importlib
import pkgutil
from pathlib import Path
from typing import Annotated

import typer

from careradar.errors import InputError
from careradar_tools import evaluation
from careradar_tools.console import print_json, require_extra, warn
from careradar_tools.evaluation.scoreboard import Context


def command(
    suites: Annotated[list[str] | None, typer.Argument(help="Suites to run. Default: all.")] = None,
    data: Annotated[
        Path | None, typer.Option(envvar="CARERADAR_DATA", help="Folder of public recordings.")
    ] = None,
    table: Annotated[list[str] | None, typer.Option(help="Only the table with this key.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="Also write a page a suite, with plots, to this folder.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Score a small sample only.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a table.")] = False,
) -> None:
    """Score the methods on recordings with known truth.

    Example: careradar evaluate vitals --data ~/radar-data --out docs/accuracy
    """
    known = [module.name for module in pkgutil.iter_modules(evaluation.__path__) if module.ispkg]
    for name in suites or ():
        if name not in known:
            raise InputError(f"there is no suite '{name}'; choose from {', '.join(known)}")
    if data is None or not data.is_dir():
        raise InputError("name the folder of public recordings with --data or CARERADAR_DATA")
    if out and (quick or table):
        raise InputError("--out writes whole pages, so it cannot go with --quick or --table")
    if out:
        require_extra("report", "matplotlib")
        out.mkdir(parents=True, exist_ok=True)

    context = Context(data, out, quick, wanted=lambda key: not table or key in table)
    scored = 0
    for name in suites or known:
        warn(f"scoring {name}")
        suite = importlib.import_module(f"{evaluation.__name__}.{name}.suite")
        sections = [f"# Accuracy: {name}\n\nWritten by `careradar evaluate {name} --out FOLDER`.\n"]
        for result in suite.run(context):
            scored += 1
            sections.append(result.to_markdown())
            if as_json:
                print_json({"suite": name, **dataclasses.asdict(result)})
            else:
                print(sections[-1], flush=True)
        if out:
            (out / f"{name}.md").write_text("\n".join(sections), encoding="utf-8")
    if table and not scored:
        raise InputError(f"no table has the key {' or '.join(table)}")
