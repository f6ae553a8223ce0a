"""Breathing, heart rate and breathing events, from gated chest movement."""
