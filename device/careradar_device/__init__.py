"""The companion board's firmware. The same source runs on MicroPython and on CPython."""
