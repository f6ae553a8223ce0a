"""Installing MicroPython, the firmware and the radar's image."""
