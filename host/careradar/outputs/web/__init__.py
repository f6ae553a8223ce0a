"""The unit's own web page."""
