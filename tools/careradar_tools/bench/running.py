"""What every bench has: a thread that moves the story and its bytes along."""

import threading
import time
from typing import Self

from careradar_tools.bench.player import RadarPlayer
from careradar_tools.simulator.emulator import RadarEmulator

_POLL_S = 0.02


class RunningBench:
    """Use it in a `with` block. Hold `lock` to change it from outside its own thread."""

    name: str
    """Which bench this is, for a run to state."""

    def __init__(self, emulator: RadarEmulator, speed: float) -> None:
        self.emulator = emulator
        self.radar = RadarPlayer(emulator, speed)
        self.lock = threading.RLock()
        self._thread = threading.Thread(target=self._run, name="bench", daemon=True)
        self._stopping = threading.Event()
        self._error: Exception | None = None

    def wait_until(self, t_s: float, timeout_s: float = 240) -> None:
        """Wait for the story to reach this time, or its end."""
        deadline_s = time.monotonic() + timeout_s
        while self.emulator.t_s < t_s and not self.emulator.finished:
            self.check()
            if time.monotonic() > deadline_s:
                raise TimeoutError(f"the story stands at {self.emulator.t_s:.1f} s, not {t_s} s")
            time.sleep(_POLL_S)

    def check(self) -> None:
        """Raise whatever stopped the bench's thread."""
        if self._error:
            raise self._error

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._close()
        self.check()

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                with self.lock:
                    wait_s = self._step()
                self._wait(wait_s)
        except Exception as error:
            self._error = error

    def _step(self) -> float:
        """Move what can be moved. Returns how long the story can wait."""
        raise NotImplementedError

    def _wait(self, wait_s: float) -> None:
        raise NotImplementedError

    def _close(self) -> None:
        raise NotImplementedError
