import struct

import numpy as np
import pytest

from careradar.errors import InputError
from careradar.sources.captures import survey
from careradar_shared import profiles
from careradar_shared.chirp import ChirpProfile
from careradar_tools.simulator import Capture, Faults, RadarEmulator, Scene, simulated_packets

ISK = ChirpProfile(profiles.read("isk-20fps")).text()
AOP = ChirpProfile(profiles.read("aop-20fps")).text()


def ask(radar, line):
    radar.read_cli()
    radar.write_cli(line.encode() + b"\n")
    return radar.read_cli().decode("latin-1")


def configure(radar, text=ISK):
    return "".join(ask(radar, line) for line in text.split("\n"))


def room(**options):
    return Scene(duration_s=60, **options)


def started(source=None, text=ISK, model="isk", **faults):
    radar = RadarEmulator(source or room(), model, Faults(**faults))
    configure(radar, text)
    assert radar.running
    return radar


def unpack(sent):
    """Each packet's header words and TLVs, read without the project's parser."""
    packets = []
    while sent:
        assert sent[:8] == bytes.fromhex("0201040306050807")
        header, at, tlvs = struct.unpack_from("<8I", sent, 8), 40, {}
        for _ in range(header[6]):
            kind, length = struct.unpack_from("<2I", sent, at)
            tlvs[kind] = sent[at + 8 : at + 8 + length]
            at += 8 + length
        assert header[1] % 32 == 0 <= header[1] - at < 32
        packets.append((header, tlvs))
        sent = sent[header[1] :]
    return packets


def next_map(radar):
    return unpack(radar.next_frame())[1][1][4]


@pytest.mark.parametrize(("model", "chip"), [("isk", b"xWR68xx"), ("aop", b"xWR64xx")])
def test_the_banner_names_the_image(model, chip):
    greeting = RadarEmulator(room(), model).read_cli()
    assert chip + b" MMW Demo" in greeting
    assert greeting.endswith(b"mmwDemo:/>")


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        ("flushCfg", "Done\n\r"),
        ("", ""),
        ("% note", "Skipped\n\r"),
        ("hello", "'hello' is not recognized as a CLI command\n\r"),
        ("sensorStop", "Ignored: Sensor is already stopped\n\rDone\n\r"),
        ("adcbufCfg 0 1 0 1", "Error: Invalid usage of the CLI command\n\rError -1\n\r"),
    ],
)
def test_replies_are_echo_answer_and_prompt(line, reply):
    assert ask(RadarEmulator(room()), line) == f"{line}\n{reply}mmwDemo:/>"


def test_what_is_written_before_the_prompt_is_lost():
    radar = RadarEmulator(room())
    radar.write_cli(ISK.encode() + b"\n")
    assert radar.read_cli().count(b"Done") == 1
    assert not radar.running


def test_stray_bytes_spoil_only_the_first_line():
    radar = RadarEmulator(room(), faults=Faults(stray_bytes=b"\xff\x00"))
    assert "not recognized" in ask(radar, "flushCfg")
    assert "Done" in ask(radar, "flushCfg")


@pytest.mark.parametrize(
    ("text", "model", "image", "said", "starts"),
    [
        (ISK.replace("analogMonitor 0 0\n", ""), "isk", "standard", "Full configuration", False),
        (ISK.replace("60.25", "77"), "isk", "standard", "mmWave Config failed", False),
        (AOP, "isk", "standard", "Full configuration", False),
        (ISK, "aop", "standard", "'bpmCfg' is not recognized", True),
        (ISK, "isk", "older", "'calibData' is not recognized", True),
        (ISK.replace("calibData 0 0 0\n", ""), "isk", "standard", "Init Calibration", True),
        (ISK.replace("calibData 0 0 0\n", ""), "isk", "newer", "Full configuration", False),
        (ISK, "isk", "tracking", "'guiMonitor' is not recognized", False),
    ],
    ids=range(8),
)
def test_images_differ_in_what_they_refuse(text, model, image, said, starts):
    radar = RadarEmulator(room(), model, Faults(image=image))
    assert said in configure(radar, text)
    assert radar.running == starts


def test_a_stopped_radar_resumes_or_wants_everything_again():
    radar = started()
    assert "Ignored" in ask(radar, "configDataPort 921600 0")
    assert radar.data_baud == 2083333
    radar.next_frame()
    ask(radar, "sensorStop")
    assert radar.next_frame() == b""
    assert "Error" in ask(radar, "sensorStart")
    assert "Error" not in ask(radar, "sensorStart 0")
    assert unpack(radar.next_frame())[0][0][3] == 2

    ask(radar, "sensorStop")
    ask(radar, "clutterRemoval 0 1")
    assert "Error" in ask(radar, "sensorStart 0")
    assert "Exception:" in configure(radar, ISK.replace("lowPower 0 0", "lowPower 0 1"))


@pytest.mark.parametrize(("text", "model", "kind"), [(ISK, "isk", 4), (AOP, "aop", 8)], ids="ia")
def test_a_frame_is_a_packet_of_points_and_one_of_the_map(text, model, kind):
    scene = room()
    scene.add_person((0, 3)).walk([(0, 1)])
    radar = started(scene, text, model)
    radar.pass_time(1)
    (first, points), (second, mapped) = unpack(radar.next_frame())
    assert (first[3], first[7], second[3], second[7]) == (1, 0, 1, 1)
    assert list(points) == [1, 7, 6, 9]
    assert len(points[1]) == 4 * len(points[7]) == 16 * first[5] > 0
    assert {kind: len(payload) for kind, payload in mapped.items()} == {kind: 2048}
    assert radar.t_s == pytest.approx(1.05)


def test_the_counter_wraps_and_lost_frames_are_counted():
    radar = started(first_frame_number=2**32 - 1)
    assert unpack(radar.next_frame())[0][0][3] == 2**32 - 1
    radar.faults.lose_frames = True
    assert radar.next_frame() == b""
    radar.faults.lose_frames = False
    assert unpack(radar.next_frame())[0][0][3] == 1


def test_the_map_is_stale_without_a_detection_or_when_frozen():
    bare, frozen, sound = started(room(furnished=False)), started(frozen_map=True), started()
    assert unpack(bare.next_frame())[1][0][5] == 0
    assert next_map(bare) == next_map(bare)
    assert next_map(frozen) == next_map(frozen)
    assert next_map(sound) != next_map(sound)


def test_clutter_removal_destroys_the_map_even_while_running():
    radar = started()
    assert np.frombuffer(next_map(radar), "<i2").max() > 50
    ask(radar, "clutterRemoval 1 1")
    assert np.frombuffer(next_map(radar), "<i2").max() < 5


def test_a_map_that_the_wire_is_too_slow_for_halts_the_radar():
    slow = ISK.replace("configDataPort 2083333 0\n", "")
    radar = started(text=slow)
    radar.next_frame()
    assert b"Exception:" in radar.read_cli()
    assert (radar.running, radar.next_frame(), ask(radar, "sensorStop")) == (False, b"", "")
    with pytest.raises(InputError, match="could not send a frame in time"):
        list(simulated_packets(room(), ChirpProfile(slow)))


@pytest.mark.parametrize("fault", ["hung", "overrun"])
def test_only_a_reset_revives_the_radar(fault):
    radar = started()
    setattr(radar.faults, fault, True)
    radar.next_frame()
    assert (radar.next_frame(), ask(radar, "")) == (b"", "")

    radar.set_reset(True)
    radar.set_reset(False)
    assert (radar.running, radar.data_baud, radar.boots) == (False, 921600, 2)
    configure(radar)
    assert unpack(radar.next_frame())[0][0][3] == 1


def test_a_real_capture_is_replayed_unchanged_a_frame_at_a_time(data):
    captured = (data / "ti-uart/captures/6843_oob_fall.bin").read_bytes()
    text = ChirpProfile((data / "ti-uart/cfg/6843_oob_mmfall.cfg").read_text()).text()
    radar, frames = started(Capture(captured), text), []
    while not radar.finished:
        frames.append(radar.next_frame())
    assert b"".join(frames) == captured
    assert radar.t_s == pytest.approx(158.8)


def test_a_users_profile_gets_every_output_that_it_asks_for(data):
    profile = ChirpProfile((data / "ti-uart/cfg/6843_oob_heatmaps_4fps.cfg").read_text())
    found = survey(simulated_packets(Scene(duration_s=1), profile))
    assert found.tlvs == dict.fromkeys([1, 2, 4, 5, 6, 7, 9], 4)
    assert found.dropped_bytes == 0
