"""The board's own watch on breathing: a plain fallback for when the host is gone."""

import math
from array import array

from careradar_device import breathing_rate
from careradar_device.kernels.phase import total
from careradar_shared.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from careradar_device.chest import Chest

LONG_PAUSE_S = 30

_RATE_HZ = 4
_SAMPLES = 128
_SWING_S = 5
_RATE_LAPSES_S = 10

# Samples are the band's phase without its low bits: about 200 to a millimetre at 60 GHz.
_DROPPED_BITS = 7
_LEAST_BREATH = 60
_BODY_MOVEMENT = 5000
# Less than this share of the usual breath is none. The pulse alone may reach a tenth.
_PAUSE_DIVISOR = 5


class _Trace:
    """One chest's recent breathing band. A pause counts only straight after regular breaths."""

    def __init__(self, chest: "Chest", frame_rate_hz: float) -> None:
        self.chest = chest
        self.per_min: float | None = None
        self.pause_s = 0.0

        self._frames_per_sample = math.ceil(frame_rate_hz / _RATE_HZ)
        self._rate_hz = frame_rate_hz / self._frames_per_sample
        self._ring = array("h", (0 for _ in range(_SAMPLES)))
        self._position = self._count = self._unjudged = self._frames = 0
        self._disturbed = False
        self._usual_swing = 0

    def sample(self) -> None:
        chest = self.chest
        channels = len(chest.phases)
        if chest.rebased or 2 * _count_bits(chest.slipped) > channels:
            self._disturbed = True

        self._frames = (self._frames + 1) % self._frames_per_sample
        if self._frames == 0:
            mean = total(chest.breathing.out, channels) // channels
            self._ring[self._position] = mean >> _DROPPED_BITS
            self._position = (self._position + 1) % _SAMPLES
            self._count = min(self._count + 1, _SAMPLES)
            self._unjudged += 1

    def judge(self, nearer_moved: bool) -> bool:
        """Returns whether someone who was breathing here has moved."""
        self.per_min = None
        if not self._unjudged:
            return False
        elapsed_s, self._unjudged = self._unjudged / self._rate_hz, 0
        disturbed, self._disturbed = self._disturbed, False
        samples = list(self._ring[self._position :] + self._ring[: self._position])
        swing = _swing(samples[-round(_SWING_S * self._rate_hz) :])
        quiet = swing * _PAUSE_DIVISOR < self._usual_swing

        if quiet and self.pause_s >= LONG_PAUSE_S:
            # Only breathing or movement ends a long pause; a restart of the radar does not.
            self.pause_s += elapsed_s
        elif disturbed or nearer_moved or swing > _BODY_MOVEMENT:
            # They may have left, or the signal was lost: stillness now proves nothing.
            was_breathing = self._usual_swing > 0
            self._count = self._usual_swing = 0
            self.pause_s = 0.0
            return was_breathing
        else:
            self.pause_s = max(self.pause_s + elapsed_s, _SWING_S) if quiet else 0.0
            if self._count == _SAMPLES and self.pause_s < _RATE_LAPSES_S:
                self._measure(samples)
        return False

    def _measure(self, samples: list[int]) -> None:
        # The least of three thirds, so that neither one sigh nor one twitch sets the usual breath.
        third = _SAMPLES // 3
        swings = [_swing(samples[at : at + third]) for at in (0, third, 2 * third)]
        if min(swings) >= max(_LEAST_BREATH, max(swings) // _PAUSE_DIVISOR):
            self.per_min = breathing_rate.estimate(samples, self._rate_hz)
            if self.per_min:
                self._usual_swing = min(swings)


class BreathingWatch:
    """`sample` runs every frame and allocates nothing; call `judge` about once a second."""

    def __init__(self, frame_rate_hz: float) -> None:
        self.per_min: float | None = None
        self.pause_s = 0
        self._frame_rate_hz = frame_rate_hz
        self._traces: list[_Trace] = []

    def sample(self) -> None:
        for trace in self._traces:
            trace.sample()

    def judge(self, chests: "list[Chest]") -> None:
        known = {trace.chest.gate_id: trace for trace in self._traces}
        self._traces = [
            known.get(chest.gate_id) or _Trace(chest, self._frame_rate_hz)
            for chest in sorted(chests, key=lambda chest: chest.range_bin)
        ]
        # A farther chest may be a wall's echo of a nearer one, and fades quietly when they get up.
        moved = False
        for trace in self._traces:
            moved = trace.judge(moved) or moved
        rates = [trace.per_min for trace in self._traces if trace.per_min]
        self.per_min = round(rates[0], 1) if rates else None
        self.pause_s = int(max([trace.pause_s for trace in self._traces] + [0]))


def _swing(samples: list[int]) -> int:
    return max(samples) - min(samples)


def _count_bits(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count
