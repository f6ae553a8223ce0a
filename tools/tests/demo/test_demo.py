import json

import pytest

from careradar_tools import broker
from careradar_tools.demo import story


def test_the_demo_prints_every_message_as_json_and_ends(careradar, micropython, tmp_path):
    result = careradar("demo", "--json", "--speed", 100, cwd=tmp_path)

    assert result.returncode == 0, result.stderr
    assert "firmware: MicroPython" in result.stderr
    messages = [json.loads(line) for line in result.stdout.splitlines()]
    alarms = [m["payload"] for m in messages if m["topic"] == "careradar/demo/alarm"]
    assert {alarm["kind"] for alarm in alarms} == {"apnea", "fall"}
    assert [a["breathing_per_min"] for a in alarms if a["kind"] == "fall"][-1] is not None
    assert messages[-1] == {"topic": "careradar/demo/availability", "payload": "offline"}
    assert not list(tmp_path.iterdir())


def test_the_demo_runs_with_neither_mosquitto_nor_micropython(monkeypatch, capsys):
    monkeypatch.setattr(broker, "find_mosquitto", lambda: None)

    story.play(speed=100, on_micropython=False, as_json=False)

    shown, said = capsys.readouterr()
    assert "firmware: CPython" in said
    assert "broker: amqtt" in said
    order = [
        "they lie down",
        "bpm",
        "they stop breathing",
        "ALARM apnea",
        "they fall",
        "ALARM fall",
    ]
    assert sorted(order, key=shown.index) == order


@pytest.mark.parametrize("speed", ["0", "nan", "fast"])
def test_a_bad_speed_is_a_usage_error(careradar, speed):
    result = careradar("demo", "--speed", speed)

    assert result.returncode == 2
    assert "--speed" in result.stderr
