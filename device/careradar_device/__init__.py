"""The companion board's firmware. The same source runs on MicroPython and on CPython."""

import gc

# Collecting before the heap is full keeps what lasts packed together, which leaves room for the
# large buffers. This must be in force while the other modules load.
if hasattr(gc, "threshold"):
    gc.threshold(4096)
