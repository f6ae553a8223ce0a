"""A unit without hardware: the radar emulator and the unmodified firmware, joined by wires."""
