"""The whole service, watching a simulated room through the real firmware."""

import contextlib
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass

from careradar.service.unit import Unit
from careradar.settings import UnitSettings
from careradar.sources.live import LiveSource, open_source
from careradar.sources.settings import SourceSettings
from careradar_tools.bench.in_process import InProcessConnection
from careradar_tools.bench.interpreter import find_micropython
from careradar_tools.bench.player import RadarPlayer
from careradar_tools.simulator.emulator import RadarEmulator

_POLL_S = 0.1
_CATCH_UP_S = 1.0


@dataclass(frozen=True)
class SimulatedUnit:
    unit: Unit
    radar: RadarPlayer
    bench_name: str

    def wait_for_the_end(self) -> None:
        """Returns when the story is over and the host has caught up, or has stopped."""
        emulator = self.radar.emulator
        while not self.unit.finished.is_set():
            if emulator.finished and self.unit.snapshot()["t_s"] >= emulator.t_s - _CATCH_UP_S:
                return
            time.sleep(_POLL_S)


def can_run_micropython() -> bool:
    return os.name == "posix" and find_micropython() is not None


@contextlib.contextmanager
def simulated_unit(
    emulator: RadarEmulator, settings: UnitSettings, speed: float, on_micropython: bool
) -> Iterator[SimulatedUnit]:
    with contextlib.ExitStack() as running:
        if on_micropython:
            # Its terminals cannot even be imported on Windows.
            from careradar_tools.bench.micropython_bench import MicroPythonBench

            bench = running.enter_context(MicroPythonBench(emulator, speed))
            source = open_source(SourceSettings(port=bench.port))
            radar, name = bench.radar, bench.name
        else:
            connection = InProcessConnection(emulator, speed)
            source = LiveSource(lambda: connection)
            radar, name = connection.radar, connection.name
        yield SimulatedUnit(running.enter_context(Unit(settings, source)), radar, name)
