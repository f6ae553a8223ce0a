"""What the board and the host must agree on. Runs on MicroPython and imports nothing of ours."""

__version__ = "0.1.0"
