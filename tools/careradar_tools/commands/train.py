import importlib
import os
import pkgutil
from pathlib import Path
from typing import Annotated

import typer

from careradar.errors import InputError
from careradar_tools import training
from careradar_tools.console import warn


def command(
    models: Annotated[
        list[str] | None, typer.Argument(help="Models to rebuild. Default: all.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(envvar="CARERADAR_DATA", help="Folder of public recordings.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="Write NAME.npz to this folder, and keep the installed model."),
    ] = None,
    quick: Annotated[
        bool,
        typer.Option("--quick", help="Train very briefly, to check that it runs. Needs --out."),
    ] = False,
) -> None:
    """Rebuild the learned models, and print where each was written.

    Example: careradar train motion --out /tmp/models
    """
    known = [module.name for module in pkgutil.iter_modules(training.__path__) if module.ispkg]
    for name in models or ():
        if name not in known:
            raise InputError(f"there is no model '{name}'; choose from {', '.join(known)}")
    if quick and out is None:
        raise InputError("a --quick model is not fit for use; give --out to keep the installed one")
    if out:
        _prepare(out)

    for name in models or known:
        warn(f"training {name}")
        recipe = importlib.import_module(f"{training.__name__}.{name}.recipe")
        try:
            print(recipe.train(data, out / f"{name}.npz" if out else None, quick), flush=True)
        except PermissionError as error:
            raise InputError(f"cannot write {error.filename}; name a folder with --out") from None


def _prepare(folder: Path) -> None:
    """Find out now, and not after minutes of training."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write to the folder {folder}")
