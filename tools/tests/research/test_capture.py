"""DCA1000 files from an independent writer, as `analyze` reads them."""

import gzip
import struct

import numpy as np
import pytest

from careradar.errors import InputError
from careradar.sources.text import read_text
from careradar_shared.chirp import ChirpProfile
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.chirps.fmcw import simulated_capture
from careradar_tools.simulator import Scene

WALL = (900, lambda t_s: 3.3, -0.2, 0.0)
CHEST = (400, lambda t_s: 1.45 + 0.003 * np.sin(1.6 * t_s), 0.2, 0.0)
FRAME_BYTES = 48 * 4 * 64 * 4


def mover(speed_mps, across=0.4, up=0.0):
    return 300, lambda t_s: 2.2 + speed_mps * t_s, across, up


def strongest(frame):
    return frame.points[frame.points[:, 4].argmax()]


def assert_sees_mover(frame, speed_mps, across=0.4, up=0.0, speed_step_mps=0.5):
    x_m, y_m, z_m, doppler_mps, _ = strongest(frame)
    range_m = np.linalg.norm([x_m, y_m, z_m])
    assert range_m == pytest.approx(2.2 + speed_mps * frame.t_s, abs=0.1)
    assert (x_m / range_m, z_m / range_m) == pytest.approx((across, up), abs=0.03)
    assert doppler_mps == pytest.approx(speed_mps, abs=0.55 * speed_step_mps)


@pytest.mark.parametrize("lanes", [2, 4])
@pytest.mark.parametrize("swap", [0, 1])
@pytest.mark.parametrize("speed_mps", [-1.5, 2.6])
def test_place_and_speed_keep_their_signs(rig, read_raw, lanes, swap, speed_mps):
    radar = rig(lanes=lanes, swap=swap)
    frames, warnings = read_raw(radar.capture([mover(speed_mps, up=-0.3), WALL], 3), radar.cfg())
    assert [frame.t_s for frame in frames] == pytest.approx([0, 0.05, 0.1])
    assert_sees_mover(frames[-1], speed_mps, up=-0.3)
    assert not warnings


@pytest.mark.parametrize(
    ("settings", "up", "antennas"),
    [
        ({"bursts": (((1,), 48, 64),)}, 0, 4),
        ({"bursts": (((4,), 48, 50),), "lanes": 4}, 0, 4),
        ({"bursts": (((1, 4), 24, 64),)}, 0, 8),
        ({"bursts": (((4, 1), 24, 45),)}, 0, 8),
        ({"bursts": (((1, 4, 1, 4), 12, 64),)}, 0, 8),
        ({"bursts": (((1, 2, 4), 16, 64),)}, 0.25, 8),
        ({"bursts": (((1, 2, 4), 16, 64),), "board": "aop"}, 0.25, 12),
        ({"bursts": (((1, 4), 2, 64), ((1, 4, 2), 16, 48))}, 0.25, 8),
        ({"bursts": (((1, 4), 24, 64),), "receivers": (0, 1)}, 0, 4),
        ({"bursts": (((1, 4), 24, 64),), "receivers": (0, 1), "lanes": 4}, 0, 4),
    ],
)
def test_any_transmitters_receivers_and_subframes(rig, read_raw, settings, up, antennas):
    radar = rig(**settings)
    frames, warnings = read_raw(radar.capture([mover(-1.5, -0.3, up), WALL], 3), radar.cfg())
    assert_sees_mover(frames[0], -1.5, -0.3, up)
    assert len(frames) == 3
    assert len(frames[0].sensor.antennas) == antennas
    assert not warnings


def test_limits_in_the_cfg_file_are_kept(rig, read_raw):
    content = rig().capture([mover(-1.5)], 1)
    for limit in ("cfarFovCfg -1 0 0 1.8", "cfarFovCfg -1 1 0 4", "aoaFovCfg -1 -10 10 -90 90"):
        assert len(read_raw(content, rig(extra=limit).cfg())[0][0].points) == 0
    assert len(read_raw(content, rig(extra="cfarCfg -1 0 2 8 4 3 0 15 1").cfg())[0][0].points) == 1


def test_a_breathing_chest_gives_a_gate_in_millimetres_and_no_points(rig, read_raw):
    radar = rig(bursts=(((1,), 16, 64),), extra="clutterRemoval -1 1\nguiMonitor -1 1 0 0 0 0 0")
    frames, _ = read_raw(radar.capture([CHEST, WALL], 200), radar.cfg())
    assert not any(len(frame.points) for frame in frames)
    gates = [frame.gates[0] for frame in frames[-60:]]
    assert gates[0].range_m == pytest.approx(1.45, abs=0.12)
    true_mm = [1e3 * CHEST[1](frame.t_s) for frame in frames[-60:]]
    slope = np.polyfit(true_mm, [gate.displacement_mm[0] for gate in gates], 1)[0]
    assert slope == pytest.approx(1, abs=0.03)


def test_an_empty_room_is_no_error(rig, read_raw):
    frames, warnings = read_raw(rig().capture([], 3, noise=30), rig().cfg())
    assert [len(frame.points) for frame in frames] == [0, 0, 0]
    assert not warnings


def test_a_truncated_last_frame_is_left_out_and_named(rig, read_raw):
    frames, warnings = read_raw(gzip.compress(rig().capture([WALL], 3)[:-1001]), rig().cfg())
    assert len(frames) == 2
    assert (
        f"2 frames of {FRAME_BYTES:,} bytes (48 chirps x 4 receivers x 64 samples)" in warnings[0]
    )
    assert f"{FRAME_BYTES - 1001:,} bytes more" in warnings[0]


@pytest.mark.parametrize(
    ("claimed", "message"),
    [
        (((1, 4, 2), 16, 128), "chirps seem to have 64 samples, but .* has 128"),
        (((1, 4, 2), 16, 48), "chirps seem to have 64 samples, but .* has 48"),
        (((1, 4, 2), 32, 64), "frames do not match .* 98,304 bytes"),
        (((1, 4, 2), 255, 64), "has 589,824 bytes, less than one DCA1000 frame of 783,360"),
    ],
)
def test_a_wrong_configuration_is_named(rig, read_raw, claimed, message):
    with pytest.raises(InputError, match=message):
        read_raw(rig().capture([CHEST, WALL], 12), rig(bursts=(claimed,)).cfg())


def test_longer_chirps_than_configured_get_a_warning(rig, read_raw):
    content = rig(bursts=(((1,), 16, 128),)).capture([CHEST, WALL], 2)
    _, warnings = read_raw(content, rig(bursts=(((1,), 8, 64),)).cfg())
    assert "seem to have 128 samples" in warnings[0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("adcCfg 2 0", "real samples"),
        ("channelCfg 0 7 0", "receiver mask"),
        ("frameCfg 0 2 900000 0 50 1 0", "more than a radar sends"),
        ("cfarCfg -1 0 2 8 4 3 0 loud 1", "'loud' where a number belongs"),
    ],
)
def test_a_configuration_that_cannot_be_read_is_refused(rig, read_raw, line, message):
    with pytest.raises(InputError, match=message):
        read_raw(rig().capture([WALL], 1), rig(extra=line).cfg())


def test_bytes_that_are_no_capture_are_refused(rig, read_raw):
    with pytest.raises(InputError, match="full-scale noise"):
        read_raw(np.random.default_rng(1).bytes(3 * FRAME_BYTES), rig().cfg())
    with pytest.raises(InputError, match="begins with zeros"):
        read_raw(bytes(3 * FRAME_BYTES), rig().cfg())


def test_exchanged_i_and_q_are_named_and_can_be_overruled(rig, read_raw):
    content = rig(swap=0).capture([mover(-1.5)], 2)
    assert "use --iq-order iq" in read_raw(content, rig(swap=1).cfg())[1][0]
    frames, warnings = read_raw(content, rig(swap=1).cfg(), iq_order="iq")
    assert_sees_mover(frames[0], -1.5)
    assert not warnings


def test_twelve_bit_samples_get_their_sign_back(rig, read_raw):
    words = np.frombuffer(rig().capture([mover(-1.5)], 1), "<u2") & 0xFFF
    assert_sees_mover(read_raw(words.tobytes(), rig(extra="adcCfg 0 1").cfg())[0][0], -1.5)


def test_interference_is_not_taken_for_a_wrong_configuration(rig, read_raw):
    words = np.frombuffer(rig().capture([CHEST, WALL], 8), "<i2").reshape(8, 48, -1).copy()
    words[:, 20] += np.random.default_rng(0).integers(-2000, 2000, words[:, 20].shape, "<i2")
    assert len(read_raw(words.tobytes(), rig().cfg())[0]) == 8


@pytest.mark.parametrize("with_length", [False, True])
def test_udp_headers_are_stripped_and_lost_packets_cost_no_time(rig, read_raw, with_length):
    content = rig().capture([mover(-1.5), WALL], 6)
    lost = {10, *range(105, 130)}
    packets = [
        struct.pack("<I", number + 1)
        + struct.pack("<I", 1456) * with_length
        + at.to_bytes(6, "little")
        + content[at : at + 1456]
        for number, at in enumerate(range(0, len(content), 1456))
        if number not in lost
    ]
    frames, warnings = read_raw(b"".join(packets), rig().cfg())
    assert [frame.t_s for frame in frames] == pytest.approx([0, 0.05, 0.1, 0.2, 0.25])
    assert_sees_mover(frames[0], -1.5)
    assert_sees_mover(frames[-1], -1.5)
    assert "1 of 6 frames" in warnings[0]


def test_every_public_configuration_gives_frames(data, read_raw):
    paths = [path for path in (data / "ti-uart/cfg").glob("*.cfg") if "invalid" not in path.name]
    assert len(paths) > 10
    for path in paths:
        schedule = Schedule(ChirpProfile(read_text(path)))
        scene = Scene(duration_s=2 * schedule.frame_s, wall_reflection=0)
        scene.add_person((0, 1.5))
        frames, _ = read_raw(b"".join(simulated_capture(scene, schedule)), read_text(path))
        assert len(frames) == 2, path.name
        assert frames[1].gates is not None, path.name
