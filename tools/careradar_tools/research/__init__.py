"""Methods that need a radar's raw samples. A unit never imports this package.

In the order of the data: `chirps` simulates samples and `capture` reads them from a file;
`front_end`, `limbs` and `activity` each consume them.
"""
