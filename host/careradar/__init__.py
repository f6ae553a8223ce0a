"""The host of a careradar unit."""
