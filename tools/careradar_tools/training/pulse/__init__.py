"""Trains the network that weighs the cues of a heart rate."""
