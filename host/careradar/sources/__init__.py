"""Where frames come from: a board, a radar on USB, or a file."""
