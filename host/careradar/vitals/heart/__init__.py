"""Estimators of the heart rate."""
