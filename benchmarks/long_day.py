"""Runs the service on a looped recording, and prints its memory each hour and at its peak."""

import json
import sys
from pathlib import Path

from benchmarks.looped_source import LoopedSource
from careradar.service.unit import Unit
from careradar.settings import validate_settings


def memory_mb(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def main(recording: Path, hours: int) -> None:
    source = LoopedSource(recording, 3600 * hours)
    hourly_mb: list[float] = []
    with Unit(validate_settings(json.load(sys.stdin), recording.parent), source) as unit:
        while len(hourly_mb) < hours:
            unit.finished.wait(0.2)
            if unit.failure:
                raise unit.failure
            # Someone answers the story's alarms, as they would in a home.
            unit.reset()
            if source.t_s >= 3600 * (len(hourly_mb) + 1):
                hourly_mb.append(memory_mb("VmRSS"))
    print(json.dumps([hourly_mb, memory_mb("VmHWM")]))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
