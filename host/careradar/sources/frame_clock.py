"""Time from the radar's frame counter, which is steadier than any arrival time."""

from careradar_shared.ti_packets import FRAME_NUMBER_MASK

_TRUSTED_JUMP_FRAMES = 3
_LONGEST_GAP_S = 600.0


class FrameClock:
    """The counter wraps, restarts with the radar, and has no checksum.

    A long jump is therefore believed only once the next frame carries on from it.
    """

    def __init__(self, period_s: float) -> None:
        self.period_s = period_s
        self.now_s = 0.0
        self._number: int | None = None
        self._number_s = 0.0
        self._doubted_s: float | None = None

    def tick(self, number: int) -> float:
        """The time of the frame with this number."""
        if self._number is not None:
            earliest_s = self.now_s + self.period_s
            self.now_s = max(earliest_s, self._counted_time_s(number, self._number))
        self._number, self._number_s = number, self.now_s
        return self.now_s

    def pass_time(self, t_s: float) -> None:
        """Move on without frames. What the counter says of this gap is not added to it."""
        self.now_s = max(self.now_s, t_s)
        self._number = -1 if self._number is None else self._number
        self._doubted_s = None
        self._number_s = float("-inf")

    def _counted_time_s(self, number: int, previous: int) -> float:
        frames = (number - previous) & FRAME_NUMBER_MASK
        counted_s = self._number_s + frames * self.period_s
        doubted_s, self._doubted_s = self._doubted_s, None

        if frames <= _TRUSTED_JUMP_FRAMES:
            return counted_s if doubted_s is None else doubted_s + frames * self.period_s
        if frames * self.period_s <= _LONGEST_GAP_S:
            self._doubted_s = counted_s
        return 0.0
