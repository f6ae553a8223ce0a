import contextlib
import itertools

import pytest

from careradar.errors import InputError
from careradar.sources.live import LiveSource, open_source
from careradar.sources.settings import SourceSettings
from careradar_shared import link
from careradar_tools.bench.in_process import InProcessConnection
from careradar_tools.simulator import Scene
from careradar_tools.simulator.emulator import RadarEmulator


def first(source, wanted, count=1):
    with contextlib.closing(source.frames()) as frames:
        return list(itertools.islice(filter(wanted, itertools.islice(frames, 200)), count))


def emulated(radar_model="isk", **settings):
    connection = InProcessConnection(RadarEmulator(Scene(duration_s=600), radar_model))
    return LiveSource(lambda: connection, SourceSettings(**settings))


def test_a_missing_port_is_a_fault_that_names_it_while_time_passes(tmp_path):
    source = open_source(SourceSettings(port=str(tmp_path / "ttyACM9")))

    frames = first(source, lambda frame: True, count=3)

    assert [frame.t_s for frame in frames] == [0.25, 0.5, 0.75]
    assert frames[0].fault.code == "no_port"
    assert "ttyACM9" in frames[0].fault.reason


def test_an_unknown_profile_is_refused_at_once():
    with pytest.raises(InputError, match="neither a file nor one of isk-20fps"):
        open_source(SourceSettings(profile="isk-30fps"))


def test_the_settings_profile_replaces_the_board_s():
    (frame,) = first(emulated(profile="isk-10fps"), lambda frame: not frame.fault)

    assert frame.sensor.frame_rate_hz == 10


def test_the_settings_model_replaces_the_board_s():
    (frame,) = first(emulated("aop", model="aop"), lambda frame: frame.gates is not None)

    assert len({down for _, down in frame.sensor.antennas}) > 1


def test_the_board_s_fault_reaches_the_frames():
    frames = first(emulated("aop"), lambda frame: frame.fault.code == "wrong_model")

    assert "image for aop" in frames[0].fault.reason


def test_a_board_with_another_link_version_is_told_apart_from_silence(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(link, "VERSION", 2)
        hello = link.Encoder(10).encode(link.HELLO, b"{}")
    connection = InProcessConnection(RadarEmulator(Scene(duration_s=1)))
    connection.read = lambda: hello

    (frame,) = first(LiveSource(lambda: connection), lambda frame: True)

    assert frame.fault.code == "link_version"
    assert "careradar flash" in frame.fault.reason
