"""A throw-away MQTT broker on loopback, for the demo and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Self

from careradar_tools.console import require_extra

HOST = "127.0.0.1"
_START_TIMEOUT_S = 60

_EMBEDDED_BROKER = """
import asyncio, sys
from amqtt.broker import Broker

async def serve():
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    listeners = {"default": {"type": "tcp", "bind": sys.argv[1]}}
    await Broker({"listeners": listeners, "plugins": plugins}).start()
    await asyncio.to_thread(sys.stdin.read)

asyncio.run(serve())
"""


def find_mosquitto() -> str | None:
    # Packages put it in sbin, which is not on an ordinary user's PATH.
    folders = [os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin", "/opt/homebrew/sbin"]
    return shutil.which("mosquitto", path=os.pathsep.join(folders))


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


class LoopbackBroker:
    """Mosquitto where it is installed, otherwise amqtt. It can be stopped and started again."""

    def __init__(self, mosquitto_config: str = "allow_anonymous true") -> None:
        self.port = free_port()
        self.url = f"mqtt://{HOST}:{self.port}"
        self._mosquitto = find_mosquitto()
        self.name = "Mosquitto" if self._mosquitto else "amqtt (embedded)"
        self._config = mosquitto_config
        self._folder = tempfile.TemporaryDirectory(prefix="careradar-broker-")
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        log = Path(self._folder.name, "log")
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                self._command(), stdin=subprocess.PIPE, stdout=output, stderr=output
            )
        deadline = time.monotonic() + _START_TIMEOUT_S
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection((HOST, self.port), timeout=1).close()
                return
            except OSError:
                time.sleep(0.02)
        self.stop()
        raise RuntimeError(f"{self.name} did not start: {log.read_text(errors='replace')}")

    def stop(self) -> None:
        if self._process:
            self._process.terminate()
            self._process.communicate()
            self._process = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._folder.cleanup()

    def _command(self) -> list[str]:
        if self._mosquitto is None:
            require_extra("simulator", "amqtt")
            return [sys.executable, "-c", _EMBEDDED_BROKER, f"{HOST}:{self.port}"]
        path = Path(self._folder.name, "mosquitto.conf")
        # `user` matters only to root, who would otherwise lose access to its own files.
        path.write_text(
            f"user root\nmax_queued_messages 0\nlistener {self.port} {HOST}\n{self._config}\n"
        )
        return [self._mosquitto, "-c", str(path)]
