"""What a technician runs: `flash`, `setup` and `doctor`. None of it needs POSIX or a network."""
