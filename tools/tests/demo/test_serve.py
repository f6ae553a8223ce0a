"""`careradar demo --serve`, as a user starts it."""

import json
import re
import signal
import subprocess
import sys
import time
import urllib.request

import pytest


def read(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as answer:
        return answer.read().decode()


def headlines_of_a_served_demo(until_s, speed):
    options = ["--serve", "--port", "0", "--cpython", "--speed", str(speed)]
    command = [sys.executable, "-m", "careradar_tools", "demo", *options]
    headlines = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0]
            assert "the room and its history are simulated" in read(url)
            assert len(json.loads(read(url + "api/past"))["gait"]["weeks"]) >= 4
            while (now := json.loads(read(url + "api/now")))["t_s"] < until_s:
                headlines += [now["verdict"]["headline"], *(a["id"] for a in now["alarms"])]
                time.sleep(0.1)
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0
    return headlines


def test_it_serves_a_labelled_room_until_interrupted():
    assert "All looks well" in headlines_of_a_served_demo(until_s=45, speed=10)


@pytest.mark.slow
def test_the_story_goes_on_after_its_first_round():
    seen = headlines_of_a_served_demo(until_s=800, speed=20)
    assert any(each.endswith("apnea-2") for each in seen)


@pytest.mark.parametrize("options", [["--port", "1"], ["--serve", "--json"]])
def test_options_that_do_not_go_together_are_refused(careradar, options):
    finished = careradar("demo", *options)
    assert finished.returncode == 2
    assert "--serve" in finished.stderr
