"""Estimators of the breathing rate."""
