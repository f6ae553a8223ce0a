"""Observing a unit, and judging what was seen."""
