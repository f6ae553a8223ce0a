"""From radar bytes, through the firmware and the host, to a subscriber of a real broker."""

import time

import numpy as np
import pytest

from careradar.sources.local_firmware import capture_frames
from careradar.sources.settings import load_profile
from careradar_tools.bench.usb_radar_bench import UsbRadarBench
from careradar_tools.simulator import Breathing, Heart, Scene, stories
from careradar_tools.simulator.emulator import Capture, RadarEmulator


def placed(scene):
    return {
        "mount": scene.mount.model_dump(mode="json"),
        "room": scene.room.model_dump(mode="json", exclude_none=True),
    }


def sleeper():
    scene = Scene(stories.demo().mount, duration_s=600)
    scene.add_person((0, 2), "lying", breathing=Breathing(rate_per_min=17), heart=Heart(bpm=71))
    return scene


def wait_for(condition, timeout_s=120):
    deadline_s = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline_s, "it did not happen in time"
        time.sleep(0.05)


def median_rate(subscriber, field):
    def known():
        return [vitals[field] for vitals in subscriber.payloads(type="vitals") if vitals[field]]

    wait_for(lambda: len(known()) >= 20)
    return np.median(known())


def test_the_story_raises_its_two_alarms_in_time(start_bench, start_unit, subscriber):
    scene = stories.demo()
    truth = {event.kind: event for event in scene.events()}
    bench = start_bench(RadarEmulator(scene))
    source = start_unit(source={"port": bench.port}, **placed(scene))

    def story_time_s(**fields):
        # The unit's clock starts before the story's, by as long as the radar took to start.
        return subscriber.wait_for(240, **fields).payload["t_s"] - source.seen[0].t_s

    apnea_s = story_time_s(type="alarm", kind="apnea", state="raised", priority="medium")
    escalated_s = story_time_s(type="alarm", kind="apnea", state="escalated", priority="high")
    suspected_s = story_time_s(type="fall")
    fall_s = story_time_s(type="alarm", kind="fall", state="raised", priority="high")

    assert apnea_s - truth["pause"].start_s == pytest.approx(30, abs=4)
    assert escalated_s - truth["pause"].start_s == pytest.approx(60, abs=4)
    assert suspected_s - truth["fall"].end_s < 3
    assert 9 < fall_s - truth["fall"].end_s < 15
    raised = subscriber.payloads(type="alarm", change="raised")
    assert [alarm["kind"] for alarm in raised if alarm["t_s"] < fall_s + 5] == ["apnea", "fall"]


@pytest.mark.parametrize("profile", ["isk-20fps", "aop-20fps", "isk-10fps"])
def test_a_sleeper_s_rates_arrive(profile, start_bench, start_unit, subscriber):
    scene = sleeper()
    bench = start_bench(RadarEmulator(scene, profile[:3]))
    start_unit(source={"port": bench.port, "profile": profile}, **placed(scene))

    assert median_rate(subscriber, "breathing_per_min") == pytest.approx(17, abs=0.5)
    assert median_rate(subscriber, "heart_bpm") == pytest.approx(71, abs=2)


def test_a_radar_on_the_host_s_own_usb_needs_no_board(start_unit, subscriber, cleanup):
    scene = sleeper()
    bench = cleanup.enter_context(UsbRadarBench(RadarEmulator(scene), speed=40))
    ports = {"kind": "radar", "port": bench.cli_port, "data_port": bench.data_port}
    start_unit(source=ports, **placed(scene))

    assert median_rate(subscriber, "breathing_per_min") == pytest.approx(17, abs=0.5)


@pytest.mark.parametrize(
    ("capture", "cfg", "frames", "points"),
    [
        ("6843_oob_fall.bin", "6843_oob_mmfall.cfg", 1588, 12358),
        ("6843_oob_normal.bin", "6843_oob_mmfall.cfg", 6388, 67890),
    ],
)
def test_a_real_capture_arrives_whole(
    capture, cfg, frames, points, data, start_bench, start_unit, subscriber
):
    raw = (data / "ti-uart" / "captures" / capture).read_bytes()
    profile = str(data / "ti-uart" / "cfg" / cfg)
    bench = start_bench(RadarEmulator(Capture(raw)), speed=100)
    source = start_unit(source={"port": bench.port, "profile": profile})

    wait_for(lambda: len(source.seen) >= frames)

    live = np.concatenate([frame.points for frame in source.seen])
    replayed = [f.points for f in capture_frames([raw], load_profile(profile)) if not f.fault]
    assert len(live) == points
    np.testing.assert_array_equal(live, np.concatenate(replayed))
    assert subscriber.wait_for(type="presence", people=1)
