"""Scores two people at one range, the published cases, and learning from real radar."""
