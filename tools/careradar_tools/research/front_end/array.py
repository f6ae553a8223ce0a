"""The virtual antennas of a burst: where they are, and what makes their phases comparable."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from careradar.errors import InputError
from careradar_shared.antennas import RECEIVERS, TRANSMITTERS
from careradar_tools.research.capture.schedule import Burst, Schedule

Position = tuple[int, int]
"""(across, down) in half wavelengths."""


class Board(NamedTuple):
    transmitters: dict[int, Position]
    receivers: tuple[Position, ...]
    receiver_signs: tuple[int, ...]


BOARDS = {
    "isk": Board(TRANSMITTERS["isk"], RECEIVERS["isk"], (1, 1, 1, 1)),
    "aop": Board(TRANSMITTERS["aop"], RECEIVERS["aop"], (1, -1, 1, -1)),
    "ods": Board(
        {1: (0, 0), 2: (2, 0), 4: (2, 2)}, ((0, 0), (0, 1), (1, 1), (1, 0)), (1, -1, -1, 1)
    ),
    "1642": Board({1: (0, 0), 2: (4, 0)}, RECEIVERS["isk"], (1, 1, 1, 1)),
}
_HIGH_BAND_GHZ = 76


def recognise_board(schedule: Schedule) -> str:
    """The board whose receivers' signs the `.cfg` file undoes."""
    masks = {mask for burst in schedule.bursts for mask in burst.tx_masks}
    if schedule.profile.ramps[0].start_ghz >= _HIGH_BAND_GHZ:
        return "1642" if masks == {1, 2} else "isk"
    first = _calibration(schedule)[0]
    return max(("isk", "aop", "ods"), key=lambda name: abs(first @ BOARDS[name].receiver_signs))


class VirtualArray:
    """Arrays have one entry an antenna, and receivers vary fastest."""

    def __init__(self, schedule: Schedule, burst: Burst, model: str) -> None:
        board = BOARDS[model]
        calibration = _calibration(schedule)
        if np.all(calibration == 1):
            calibration = calibration * board.receiver_signs

        # A chirp from several transmitters at once has no one place, and a repeat adds none.
        masks = burst.tx_masks
        slots = [masks.index(mask) for mask in dict.fromkeys(masks) if mask in board.transmitters]
        sources = [masks[slot] for slot in slots] or [1]
        pairs = [(mask, receiver) for mask in sources for receiver in schedule.receivers]

        self.slots = np.repeat(slots or [0], burst.receivers)
        """The place of each antenna's chirp in the loop."""
        self.channels = burst.receivers * self.slots + np.arange(len(pairs)) % burst.receivers
        """Indices into a loop's (transmitter, receiver) pairs."""
        self.positions = np.array(
            [np.add(board.transmitters[mask], board.receivers[each]) for mask, each in pairs]
        )
        self.gains = np.array(
            [calibration[mask.bit_length() - 1, each] for mask, each in pairs], np.complex64
        )
        # The ISK's image leaves its raised transmitter out of the complex map.
        raised = np.array([model == "isk" and mask == 2 for mask, _ in pairs])
        self.in_map = np.flatnonzero(raised if raised.all() else ~raised)


def range_bias_m(schedule: Schedule) -> float:
    return (_numbers(schedule, "compRangeBiasAndRxChanPhase") or [0.0])[0]


def _calibration(schedule: Schedule) -> NDArray[np.complex128]:
    """(transmitter, receiver). The tracking image keeps the signs in a command of their own."""
    gains = np.ones(12, complex)
    values = _numbers(schedule, "compRangeBiasAndRxChanPhase")[1:25]
    given = [complex(*values[at : at + 2]) for at in range(0, len(values), 2)]
    gains[: len(given)] = given
    signs = _numbers(schedule, "antPhaseRot")[:12]
    gains[: len(signs)] *= signs
    if not gains.any():
        raise InputError("--radar-cfg: compRangeBiasAndRxChanPhase silences every antenna")
    return gains.reshape(3, 4)


def _numbers(schedule: Schedule, name: str) -> list[float]:
    command = schedule.profile.last(name)
    return command.numbers(1) if command else []
