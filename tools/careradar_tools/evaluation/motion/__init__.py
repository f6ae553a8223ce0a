"""Scores tracking, falls, activity and gait."""
