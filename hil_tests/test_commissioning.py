"""From a board with no firmware to a test alarm at a carer's, by the commands of the manual."""

import json
import re
import shlex
import subprocess
import sys
import zipfile

import pytest

from careradar.motion.geometry import zone_at
from careradar.settings import load_settings, save_settings
from careradar_tools.simulator import Fan, stories
from careradar_tools.simulator.emulator import RadarEmulator

FAN, DOOR, HEAD, FOOT = (-1.5, 1.5), (-1.6, 4.2), (1.1, 3.5), (1.1, 1.6)
PATIENCE_S = 1000


def obliging_technician():
    """A room with a fan, and when in its story the technician does as each instruction says."""
    scene = stories.bedroom(duration_s=10 * PATIENCE_S)
    scene.add(Fan((*FAN, 1.0)))
    person = scene.add_person((0, 4), present=False).wait(PATIENCE_S).enter()
    cues = {"Leave the room": 0.0, "Walk alone": person.now_s}
    for _ in range(12):
        person.walk([(0, 1.5)]).walk([(0, 4)])
    person.walk([(-0.3, 2.5)])
    for words, place in (
        ("head of the bed", HEAD),
        ("foot of the bed", FOOT),
        ("to the door", DOOR),
    ):
        cues[words] = person.now_s
        person.walk([place]).wait(PATIENCE_S)
    return scene, cues


def follow_setup(bench, cues, arguments, folder):
    command = [sys.executable, "-m", "careradar_tools", "setup", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    said = ""
    with subprocess.Popen(command, cwd=folder, **pipes) as setup:
        for line in setup.stdout:
            said += line
            for t_s in (t_s for words, t_s in cues.items() if words in line):
                with bench.lock:
                    bench.emulator.t_s = t_s
    assert setup.returncode == 0, said
    return said


@pytest.mark.timeout(600)
def test_flash_setup_doctor_and_a_test_alarm(
    start_bench, careradar, broker, subscriber, cleanup, tmp_path
):
    scene, cues = obliging_technician()
    bench = start_bench(RadarEmulator(scene), speed=12, blank=True)
    config = tmp_path / "unit.toml"

    flash = careradar("flash", "--port", bench.port, "--unit-id", "flat-7", "--model", "isk")
    assert (flash.returncode, "The radar is streaming." in flash.stdout) == (0, True), flash.stderr

    flags = "--yes --mount-height 1.8 --mount-tilt 15 --learn-empty --walk --mark bed --mark door"
    places = ["--port", bench.port, "--mqtt", broker.url, "--name", "Mrs Example's bedroom"]
    said = follow_setup(bench, cues, [*flags.split(), *places], tmp_path)
    assert "The mount agrees with the walk" in said
    room = load_settings(config).room
    kinds = [zone_at(room, complex(*place)) for place in (FAN, (1.1, 2.5), DOOR, (-0.2, 2.8))]
    assert kinds == ["ignore", "bed", "door", None]
    sent = subscriber.wait_for(type="alarm", kind="test", state="raised")
    assert (sent.topic, sent.payload["id"] in said) == ("careradar/flat-7/alarm", True)

    doctor = careradar("doctor", "--json", "--seconds=5", "--bundle=help.zip", cwd=tmp_path)
    results = {check["check"]: check["result"] for check in json.loads(doctor.stdout)["checks"]}
    del results["board_breathing"]
    assert (doctor.returncode, set(results.values())) == (0, {"pass"}), doctor.stdout
    with zipfile.ZipFile(tmp_path / "help.zip") as bundle:
        assert json.loads(bundle.read("doctor.json"))["ok"]

    save_settings(config, {"web": {"enabled": False}})
    start = re.search("ExecStart=(.*)", (tmp_path / "careradar.service").read_text())[1]
    service = cleanup.enter_context(subprocess.Popen(shlex.split(start)))
    cleanup.callback(service.terminate)
    subscriber.wait_for(120, type="presence", unit="flat-7")
    subscriber.messages.clear()
    subscriber.client.publish("careradar/flat-7/command", '{"command": "test"}', qos=1)
    alarm = subscriber.wait_for(type="alarm", kind="test", state="raised").payload
    assert alarm["id"] != sent.payload["id"]
