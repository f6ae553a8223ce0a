"""Antenna layouts of the supported radar boards, as (across, down) in half wavelengths."""

MODELS = ("isk", "aop")

TRANSMITTERS = {
    "isk": {1: (0, 1), 2: (2, 0), 4: (4, 1)},
    "aop": {1: (0, 0), 2: (2, 2), 4: (0, 2)},
}
RECEIVERS = {
    "isk": ((0, 0), (1, 0), (2, 0), (3, 0)),
    "aop": ((1, 1), (1, 0), (0, 1), (0, 0)),
}
_ISK_ELEVATION_MASK = 2


def map_antennas(model: str, tx_masks: list[int]) -> list[tuple[int, int]] | None:
    """The virtual antennas of the complex map, in its order; None if transmitters fire together."""
    transmitters = TRANSMITTERS[model]
    positions = []
    for mask in tx_masks:
        if mask not in transmitters:
            return None
        if model == "isk" and mask == _ISK_ELEVATION_MASK:
            continue
        across, down = transmitters[mask]
        positions += [(across + x, down + z) for x, z in RECEIVERS[model]]
    return positions
