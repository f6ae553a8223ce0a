"""Alarm conditions and the life cycle of an alarm."""
