"""From an alarm's decision, through the disk and Mosquitto, to a subscriber on loopback."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figure import Figure
from benchmarks.looped_source import LoopedSource
from benchmarks.rooms import record, two_sleepers
from careradar.service.unit import Unit
from careradar_tools.broker import LoopbackBroker
from careradar_tools.demo.story import demo_settings
from careradar_tools.subscriber import Message, Subscriber

_ALARMS = 300
_BETWEEN_ALARMS_S = 0.07
_FRAME_PERIOD_S = 0.05


def run() -> Iterator[Figure]:
    """Test alarms take the path of any other, while the unit watches two people in real time."""
    scene = two_sleepers(60)
    arrived_s: dict[str, float] = {}
    delays_ms = []

    def note_arrival(message: Message) -> None:
        if message.matches(type="alarm"):
            arrived_s.setdefault(message.payload["id"], time.perf_counter())

    with (
        tempfile.TemporaryDirectory() as folder,
        LoopbackBroker() as broker,
        Subscriber(broker.port, "careradar/+/alarm", note_arrival) as subscriber,
    ):
        source = LoopedSource(record(scene, Path(folder, "room.crr")), 3600, _FRAME_PERIOD_S)
        with Unit(demo_settings(scene, broker.url, Path(folder)), source) as unit:
            unit.wait_until_connected(30)
            for _ in range(_ALARMS):
                decided_s = time.perf_counter()
                alarm_id = unit.test_alarm()
                subscriber.wait_for(id=alarm_id)
                delays_ms.append(1000 * (arrived_s[alarm_id] - decided_s))
                unit.reset(alarm_id)
                time.sleep(_BETWEEN_ALARMS_S)

    median_ms, worst_ms = np.percentile(delays_ms, [50, 99])
    yield Figure("alarm to subscriber: median", median_ms, "ms")
    yield Figure("alarm to subscriber: 99th percentile", worst_ms, "ms", at_most=100)
