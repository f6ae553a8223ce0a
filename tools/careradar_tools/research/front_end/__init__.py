"""What the radar chip does with its samples, done on the host."""
