"""What MicroPython runs at power-up."""

from careradar_device import board

board.run()
