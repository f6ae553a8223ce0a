"""Scores breathing, heart rate and breathing events."""
