"""An emulated radar on two serial ports, as when it is plugged straight into the host."""

import select

from careradar_tools.bench.running import RunningBench
from careradar_tools.bench.terminal import Terminal, deliver, read_waiting
from careradar_tools.simulator.emulator import RadarEmulator


class UsbRadarBench(RunningBench):
    name = "CPython firmware, emulated radar on serial ports"

    def __init__(self, emulator: RadarEmulator, speed: float = 20) -> None:
        super().__init__(emulator, speed)
        self._cli, self._data = Terminal(), Terminal()
        self.cli_port, self.data_port = self._cli.path, self._data.path

    def _step(self) -> float:
        self.radar.commands.send(read_waiting(self._cli.fileno()))
        wait_s = self.radar.advance(may_hurry=True)
        deliver(self.radar.replies, self._cli.fileno())
        deliver(self.radar.data, self._data.fileno())
        return wait_s

    def _wait(self, wait_s: float) -> None:
        select.select([self._cli], [self._data] if self.radar.data.waiting else [], [], wait_s)

    def _close(self) -> None:
        self._cli.close()
        self._data.close()
