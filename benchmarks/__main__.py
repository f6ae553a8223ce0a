"""python -m benchmarks [NAME...] exits with 1 if a target is missed."""

import importlib
import sys

NAMES = ("board", "host", "latency", "memory")

missed = False
for name in sys.argv[1:] or NAMES:
    for figure in importlib.import_module(f"benchmarks.{name}").run():
        print(figure, flush=True)
        missed |= figure.missed
sys.exit(missed)
