"""What MicroPython runs at power-up: the newest installed firmware that starts.

`firmware.json` lists the slots, newest first. Without it, the firmware lies beside this file.
It outlives the firmware that it came with, so `Board(folder, failure).run(watchdog)` must stay.
"""

import json
import sys

import machine

_WATCHDOG_MS = 8000  # the RP2040 allows 8388

running = None
"""The folder of the firmware that started. `careradar flash` reads it, and spares that one."""


def _folders() -> list[str]:
    try:
        with open("firmware.json") as file:
            return json.load(file)["slots"]
    except (OSError, ValueError, KeyError):
        return ["."]


def _main() -> None:
    global running
    watchdog = machine.WDT(timeout=_WATCHDOG_MS)
    failure = None
    for folder in _folders():
        watchdog.feed()
        sys.path.insert(0, folder)
        try:
            from careradar_device.board import Board

            board = Board(folder, failure)
        except Exception as error:
            failure = repr(error)
            print("careradar:", folder, "does not start:", failure)
            sys.path.pop(0)
            for name in [name for name in sys.modules if name.startswith("careradar")]:
                del sys.modules[name]
        else:
            running = folder
            board.run(watchdog)


_main()
