"""Two people at one range, as in a double bed, told apart by their directions.

`survey` finds them in a gate's I/Q, with a `beam` for each. A `side` follows one of them, and `watch`
turns their gate into two before the vitals stage sees it.
"""
