"""Compiles firmware with mpy-cross, and finds the machine code in what comes out."""

import ast
import io
import subprocess
import sys
import tempfile
from pathlib import Path

_MPY_VERSION = 6
_VIPER_KIND = 2
_SIZED_OBJECTS, _TERMINATED_OBJECTS, _TUPLE = range(5, 10), (5, 6), 10


def compile_module(
    source: Path, architecture: str, name: str | None = None, older_format: str | None = None
) -> bytes:
    """`name` is what tracebacks on the board will call the file. A format is such as "6.2"."""
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "module.mpy")
        options = [f"-march={architecture}", "-s", name or source.name, "-o", str(target)]
        result = subprocess.run(
            [*_compiler(older_format), *options, str(source)],
            capture_output=True,
            text=True,
            check=False,
        )
        if result.returncode or not target.exists():
            raise RuntimeError(f"mpy-cross failed on {source}: {result.stderr or result.stdout}")
        return target.read_bytes()


def _compiler(older_format: str | None) -> list[str]:
    if older_format:
        return [sys.executable, "-m", "mpy_cross", "-b", older_format]
    # It comes with an extra. Starting it directly saves starting Python for every module.
    import mpy_cross

    mpy_cross.fix_perms()
    return [mpy_cross.mpy_cross]


def viper_names(source: Path) -> list[str]:
    return [
        node.name
        for node in ast.parse(source.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef)
        and "micropython.viper" in map(ast.unparse, node.decorator_list)
    ]


def viper_code(source: Path, architecture: str) -> dict[str, bytes]:
    """The machine code of each viper function. The layout is MicroPython's own, version 6."""
    stream = io.BytesIO(compile_module(source, architecture))
    if stream.read(4)[1] != _MPY_VERSION:
        raise RuntimeError("mpy-cross writes a format that this does not know")

    names, objects = _number(stream), _number(stream)
    for _ in range(names):
        length, is_built_in = divmod(_number(stream), 2)
        stream.read(0 if is_built_in else length + 1)
    for _ in range(objects):
        _skip_object(stream)
    return dict(zip(viper_names(source), _viper_functions(stream), strict=True))


def _number(stream: io.BytesIO) -> int:
    value = 0
    while True:
        byte = stream.read(1)[0]
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value


def _skip_object(stream: io.BytesIO) -> None:
    kind = stream.read(1)[0]
    if kind == _TUPLE:
        for _ in range(_number(stream)):
            _skip_object(stream)
    elif kind in _SIZED_OBJECTS:
        stream.read(_number(stream) + (kind in _TERMINATED_OBJECTS))


def _viper_functions(stream: io.BytesIO) -> list[bytes]:
    header = _number(stream)
    code = stream.read(header >> 3)
    found = []
    if header & 3 == _VIPER_KIND:
        _number(stream)  # its scope flags
        found.append(code)
    for _ in range(_number(stream) if header & 4 else 0):
        found += _viper_functions(stream)
    return found
