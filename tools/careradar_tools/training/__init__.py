"""Rebuilds the shipped models. Each sub-package has a `recipe.train`."""
