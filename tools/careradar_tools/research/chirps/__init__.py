"""Raw samples of a simulated room, from the paths of its echoes."""
