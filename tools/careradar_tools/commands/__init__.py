"""One module a command, each with a function `command`.

All are imported to build `--help`, so they import anything heavy or optional inside the function.
"""
