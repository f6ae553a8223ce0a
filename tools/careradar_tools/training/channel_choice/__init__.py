"""Trains the network that tells which channels show the heart rate."""
