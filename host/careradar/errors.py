"""Errors that are the user's to fix."""


class InputError(ValueError):
    """A file, setting or option cannot be used. The message names the cause."""
