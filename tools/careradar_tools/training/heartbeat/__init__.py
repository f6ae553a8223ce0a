"""Trains the network that redraws a heartbeat as a plain wave."""
