"""Torso and feet as separate tracks, from the poles of short blocks of samples."""
