"""The methods for raw samples, and the point-level simulator against the chirp-level one."""
