"""MicroPython's unix port, and a folder laid out as the board's file system for it to run."""

import functools
import shutil
import subprocess
import sysconfig
from pathlib import Path

import careradar_device
import careradar_shared

_VIPER_PROBE = """
import sys, select
@micropython.viper
def answer() -> int:
    return 42
assert answer() == 42 and sys.stdin.buffer
print(".".join(str(part) for part in sys.implementation.version[:3]))
"""


@functools.cache
def find_micropython() -> tuple[str, str] | None:
    """The path and version of an interpreter that can run viper code, if there is one."""
    for folder in (sysconfig.get_path("scripts"), None):
        program = shutil.which("micropython", path=folder)
        if program is None:
            continue
        try:
            probe = subprocess.run(
                [program, "-c", _VIPER_PROBE], capture_output=True, text=True, check=False
            )
        except OSError:
            continue
        if probe.returncode == 0:
            return program, probe.stdout.strip()
    return None


def firmware_files() -> dict[str, Path]:
    """Each file of the firmware, by its path on the board."""
    device = Path(careradar_device.__file__).parent
    # A wheel has no place for a top-level script, so there it lies among the tools.
    in_wheel = Path(__file__).parents[1] / "board_main.py"
    files = {"main.py": in_wheel if in_wheel.exists() else device.parent / "main.py"}
    for package in (Path(careradar_shared.__file__).parent, device):
        for path in sorted(package.rglob("*")):
            if path.suffix in (".py", ".cfg"):
                files[path.relative_to(package.parent).as_posix()] = path
    return files


def stage_firmware(folder: Path) -> None:
    """Copy the firmware's source into `folder`."""
    for name, source in firmware_files().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, folder / name)
