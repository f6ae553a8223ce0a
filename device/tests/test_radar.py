"""The firmware's dialogue with the emulated radar, on a clock that the test moves."""

import json

import pytest

from careradar_device.firmware import Firmware
from careradar_shared import link, profiles
from careradar_tools.simulator import Faults, Scene
from careradar_tools.simulator.emulator import RadarEmulator

TICKS_PERIOD = 1 << 30
STEP_MS = 10


class Port:
    def __init__(self, write=None):
        self.waiting = bytearray()
        self.baud = None
        self.write = write

    def set_baud(self, baud):
        self.baud = baud

    def readinto(self, buffer):
        count = min(len(buffer), len(self.waiting))
        buffer[:count] = self.waiting[:count]
        del self.waiting[:count]
        return count


class Rig(Port):
    """The firmware's USB port, clock and reset line."""

    def __init__(self, radar_model="isk", profile="isk-20fps", now_ms=0, **faults):
        super().__init__()
        self.emulator = RadarEmulator(Scene(duration_s=600), radar_model, Faults(**faults))
        self.hold = self.emulator.set_reset
        self.cli, self.data = Port(self.emulator.write_cli), Port()
        self.now_ms = now_ms
        self.messages = []
        self._decoder, self._encoder = link.Decoder(8192), link.Encoder(4096, to_board=True)
        self.firmware = Firmware(
            cli=self.cli,
            data=self.data,
            host=self,
            reset_line=self,
            clock=self,
            identity={"board": "rig"},
            profile_text=profiles.read(profile),
            model=profile[:3],
        )

    def ticks_ms(self):
        return self.now_ms % TICKS_PERIOD

    def ticks_diff(self, later, earlier):
        return (later - earlier + TICKS_PERIOD // 2) % TICKS_PERIOD - TICKS_PERIOD // 2

    def send(self, buffer, count):
        self.messages += self._decoder.feed(bytes(buffer[:count]))
        return True

    def command(self, kind, payload=b""):
        self.waiting += self._encoder.encode(kind, payload)

    def run(self, seconds):
        """Returns how many measurements came in that time."""
        before = len(self.messages)
        for _ in range(round(seconds * 1000 / STEP_MS)):
            self.now_ms += STEP_MS
            emulator = self.emulator
            if emulator.running and self.now_ms % round(1000 * emulator.frame_period_s) == 0:
                self.data.waiting += emulator.next_frame()
            self.cli.waiting += emulator.read_cli()
            self.firmware.step()
        return sum(kind == link.MEASUREMENT for kind, _ in self.messages[before:])

    def received(self, wanted):
        return [json.loads(body) for kind, body in self.messages if kind == wanted]

    def faults(self):
        statuses = self.received(link.STATUS)
        return {s["fault_code"]: s["fault_reason"] for s in statuses if s["fault_code"]}


@pytest.mark.parametrize("profile", profiles.NAMES)
def test_every_shipped_profile_starts_its_radar(profile):
    rig = Rig(profile[:3], profile)
    rig.run(2)

    assert rig.run(1) == int(profile[4:6])
    assert rig.faults() == {}
    assert rig.data.baud == rig.emulator.data_baud


@pytest.mark.parametrize(
    "faults", [{"stray_bytes": b"\x00\xff"}, {"image": "older"}, {"image": "newer"}], ids=str
)
def test_known_quirks_do_not_stop_the_start(faults):
    rig = Rig(**faults)

    assert rig.run(2) > 0
    assert rig.faults() == {}


@pytest.mark.parametrize(
    ("fault", "code"),
    [("hung", "radar_silent"), ("overrun", "radar_exception"), ("frozen_map", "frozen_map")],
)
def test_a_failed_radar_is_reported_and_reset(fault, code):
    rig = Rig()
    rig.run(2)
    boots = rig.emulator.boots

    setattr(rig.emulator.faults, fault, True)
    rig.run(5)

    assert list(rig.faults()) == [code]
    assert rig.emulator.boots == boots + 1
    assert rig.run(1) == 20
    assert rig.received(link.STATUS)[-1]["fault_code"] is None


def test_the_other_board_s_image_is_named():
    rig = Rig(radar_model="aop")

    assert rig.run(3) == 0
    assert "image for aop" in rig.faults()["wrong_model"]


def test_a_radar_that_never_answers_is_tried_again():
    rig = Rig()
    rig.hold = lambda held: None
    rig.emulator.set_reset(True)
    rig.run(6)
    assert list(rig.faults()) == ["radar_absent"]

    rig.emulator.set_reset(False)

    assert rig.run(6) > 0


def test_a_refused_line_is_quoted_with_the_radar_s_answer():
    rig = Rig()
    text = profiles.read("isk-20fps").replace("adcbufCfg -1 0", "adcbufCfg 0")
    rig.command(link.CONFIGURE, json.dumps({"profile": text, "model": "isk"}).encode())

    assert rig.run(3) == 0
    assert "'adcbufCfg 0 1 1 1': Error" in rig.faults()["radar_refused"]


def test_the_host_can_change_the_profile():
    rig = Rig()
    rig.run(2)
    request = {"profile": profiles.read("isk-10fps"), "model": "isk"}

    rig.command(link.CONFIGURE, json.dumps(request).encode())
    rig.run(2)

    assert rig.run(1) == 10
    assert len(rig.received(link.HELLO)) == 2


@pytest.mark.parametrize("request_bytes", [b"", b"[]", b'{"profile": "x", "model": "isk"}'])
def test_an_unusable_profile_is_refused_and_measuring_goes_on(request_bytes):
    rig = Rig()
    rig.run(2)

    rig.command(link.CONFIGURE, request_bytes)

    assert rig.run(2) == 40
    assert "refused the profile" in rig.received(link.STATUS)[-1]["refused_command"]


def test_wrapping_counters_disturb_nothing():
    rig = Rig(now_ms=TICKS_PERIOD // 50 * 50 - 3000, first_frame_number=2**32 - 50)
    rig.run(2)

    assert rig.run(4) == 80
    assert rig.faults() == {}
    assert rig.received(link.STATUS)[-1]["uptime_s"] == 6
