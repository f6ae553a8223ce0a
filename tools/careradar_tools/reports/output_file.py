"""Files that commands write: where they go, and that they appear whole or not at all."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from careradar.errors import InputError

_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only if the block ends well."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        if path.exists() and not path.is_file():
            yield path  # A pipe or a device is written to, and must not be replaced.
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".careradar-{os.getpid()}.part")
        try:
            yield draft
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def plot_paths(target: Path, files: Sequence[str]) -> dict[str, Path]:
    """The picture of each file: `target` itself if it names one, else a PNG in that folder."""
    names = list(dict.fromkeys(files))
    if target.suffix.lower() in _PICTURE_SUFFIXES:
        if len(names) > 1:
            raise InputError(f"--plot {target} is one picture; for several files, name a folder")
        return {names[0]: target}
    if target.is_file() or (target.suffix and not target.is_dir()):
        raise InputError(f"--plot {target} is neither a .png, .svg or .pdf file nor a folder")

    uses: Counter[str] = Counter()
    paths = {}
    for name in names:
        file_name = "input" if name == "-" else Path(name).name
        uses[file_name.casefold()] += 1
        use = uses[file_name.casefold()]
        paths[name] = target / f"{file_name}{f' ({use})' if use > 1 else ''}.png"
    return paths
