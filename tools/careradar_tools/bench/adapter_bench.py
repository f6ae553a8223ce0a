"""A real board, into which two USB-UART adapters play the emulated radar."""

import contextlib
import time

from careradar.sources.serial_ports import PortError, open_port
from careradar_shared.chirp import CLI_BAUD, true_baud
from careradar_tools.bench.running import RunningBench
from careradar_tools.simulator.emulator import RadarEmulator
from careradar_tools.technician.flash.repl import Repl

# The board holds NRESET for 20 ms.
_POLL_S = 0.002
_RETURN_TIMEOUT_S = 30
# The radar keeps quiet for this long, so that the host misses none of the story.
_POWER_UP_S = 2.5


class AdapterBench(RunningBench):
    """It runs in real time. The board's NRESET goes to the command adapter's CTS."""

    def __init__(self, emulator: RadarEmulator, port: str, cli_port: str, data_port: str) -> None:
        super().__init__(emulator, speed=1)
        self.name = f"real board on {port}, emulated radar on {cli_port} and {data_port}"
        self.port = self.port_pattern = port
        with contextlib.ExitStack() as opened:
            self._cli = opened.enter_context(open_port(cli_port, 0, true_baud(CLI_BAUD)))
            self._data = opened.enter_context(open_port(data_port, 0))
            with Repl(port) as repl:
                repl.restart()
            self._ports = opened.pop_all()
        self._await_port()
        self._powered_s = time.monotonic() + _POWER_UP_S

    def _await_port(self) -> None:
        deadline_s = time.monotonic() + _RETURN_TIMEOUT_S
        while True:
            try:
                open_port(self.port, 0).close()
                return
            except PortError:
                if time.monotonic() > deadline_s:
                    raise
                time.sleep(0.1)

    def _step(self) -> float:
        radar, heard = self.radar, self._cli.read(self._cli.in_waiting)
        if time.monotonic() < self._powered_s:
            return _POLL_S
        # Some adapters have no CTS, and their radar then has no reset.
        with contextlib.suppress(OSError):
            radar.hold_reset(self._cli.cts)

        radar.commands.send(heard)
        wait_s = radar.advance(may_hurry=False)
        baud = true_baud(self.emulator.data_baud)
        if self._data.baudrate != baud:
            self._data.baudrate = baud
        for port, wire in ((self._cli, radar.replies), (self._data, radar.data)):
            if wire.waiting:
                port.write(wire.take())
        return wait_s

    def _wait(self, wait_s: float) -> None:
        time.sleep(min(wait_s, _POLL_S))

    def _close(self) -> None:
        self._ports.close()
