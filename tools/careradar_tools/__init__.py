"""The command line, technician tools, simulator, evaluation and training."""
