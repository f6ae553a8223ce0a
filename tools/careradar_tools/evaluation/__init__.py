"""Scores for every method on every data set.

Each sub-package is a suite with `run(context: Context) -> Iterator[Table]` in its `suite` module.
"""
