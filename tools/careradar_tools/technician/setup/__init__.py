"""Commissioning a unit in its room."""
