"""What a chip does at power-up, for the unix port: it runs there, never under CPython."""

import os
import sys

import machine

# This script's folder has given us `machine`. From here on, there is only the board's flash.
sys.path[0] = ""
machine.report("listening")
if "main.py" in os.listdir():
    with open("main.py") as main:
        exec(main.read())
