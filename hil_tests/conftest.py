"""The firmware in a loop with a radar, the host and a real broker."""

import contextlib

import pytest

from careradar.service.unit import Unit
from careradar.settings import validate_settings
from careradar.sources.live import open_source
from careradar_tools.bench.micropython_bench import MicroPythonBench


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def start_bench(micropython, cleanup, record_property):
    """Puts an emulated radar on the board's UARTs."""

    def start(emulator, speed=40):
        bench = cleanup.enter_context(MicroPythonBench(emulator, speed))
        record_property("bench", bench.name)
        return bench

    return start


class WatchedSource:
    """Keeps the frames that a live source gives the unit."""

    def __init__(self, source):
        self.seen = []
        self._source = source
        self.status = source.status
        self.reset_radar = source.reset_radar
        self.close = source.close

    def frames(self):
        for frame in self._source.frames():
            if frame.fault is None:
                self.seen.append(frame)
            yield frame


@pytest.fixture
def start_unit(broker, subscriber, cleanup, tmp_path):
    """Runs the service on the given settings sections. Returns its source."""

    def start(**sections):
        settings = validate_settings({"mqtt": {"url": broker.url}, **sections}, tmp_path)
        source = WatchedSource(open_source(settings.source))
        cleanup.enter_context(Unit(settings, source))
        return source

    # Set up last, so that the unit stops before the broker does.
    with cleanup:
        yield start
