"""Trains the network that judges posture and falls."""
