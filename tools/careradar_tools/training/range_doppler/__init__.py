"""The range-Doppler classifier of activity and falls, from simulated raw samples alone."""
