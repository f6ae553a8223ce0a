"""Everything that the board does with the complex map: activity, gates and their chests."""

from careradar_device import gating
from careradar_device.chest import Chest
from careradar_device.kernels.packing import pack_activity, pack_words
from careradar_device.kernels.range_map import read_bin, track_activity
from careradar_shared.viper import BIAS, words

MAX_CHANNELS = 12
MAX_BINS = 256

_ACTIVITY_RATE_HZ = 5
_FITS_PER_S = 5
# Activity is in 1/256 counts for each int16 of a bin. Rounding alone gives about this much.
_LEAST_NOISE_PER_VALUE = 32


class RangeMap:
    """`measure` and the `pack` methods allocate nothing. `tend` does the slower work."""

    def __init__(
        self, bins: int, channels: int, first_bin: int, range_step_m: float, frame_rate_hz: float
    ) -> None:
        self.map_bytes = 4 * bins * channels
        self.first_bin = first_bin
        self.chests: list[Chest] = []
        self.activity_due = False
        self._bins = min(bins, MAX_BINS)
        self._channels = channels
        self._frame_rate_hz = frame_rate_hz

        # Each frame updates a share of the bins, so that each is visited five times a second.
        shares = max(1, round(frame_rate_hz / _ACTIVITY_RATE_HZ))
        self._bins_per_frame = (self._bins + shares - 1) // shares
        self._next_bin = 0
        self._means = words(4 * self._bins * channels)
        self._levels = words(2 * self._bins)

        self._keeper = gating.GateKeeper(range_step_m, first_bin)
        self._reference_bin = -1
        self._reference_iq = words(2 * channels, BIAS)
        self._has_reference = False

        self._frames_per_check = max(1, round(frame_rate_hz / gating.CHECKS_PER_S))
        self._frames_per_fit = max(1, round(frame_rate_hz / _FITS_PER_S))
        self._frames_since_check = self._frames_since_fit = self._checks = 0
        self._skips_fitted = False

    def measure(self, packet: bytearray, at: int, frames_elapsed: int) -> None:
        channels = self._channels
        end = min(self._next_bin + self._bins_per_frame, self._bins)
        track_activity(packet, at, 2 * channels, self._next_bin, end, self._means, self._levels)
        self._next_bin = end % self._bins

        for chest in self.chests:
            chest.measure(packet, at + 4 * channels * chest.range_bin, frames_elapsed)

        # One frame goes without a reference when it changes, so that no step is seen in it.
        self._has_reference = 0 <= self._reference_bin == self._keeper.reference_bin
        self._reference_bin = self._keeper.reference_bin
        if self._has_reference:
            read_bin(packet, at + 4 * channels * self._reference_bin, channels, self._reference_iq)

        self._frames_since_check += 1
        self._frames_since_fit += 1

    def pack_reference(self, out: bytearray, to: int) -> int:
        if not self._has_reference:
            return to
        return pack_words(self._reference_iq, 2 * self._channels, 2, out, to)

    def pack_activity(self, out: bytearray, to: int) -> int:
        self.activity_due = False
        out[to] = self.first_bin & 0xFF
        out[to + 1] = self.first_bin >> 8
        out[to + 2] = self._channels
        return pack_activity(self._levels, self._bins, out, to + 3)

    def tend(self) -> None:
        if self._frames_since_fit >= self._frames_per_fit:
            self._frames_since_fit = 0
            self._skips_fitted = not self._skips_fitted
            for chest in self.chests:
                # A known offset needs checking only half as often.
                if chest.unfitted or not self._skips_fitted:
                    chest.refit_one_channel()
        if self._frames_since_check >= self._frames_per_check:
            self._frames_since_check = 0
            self._check_gates()
            self._checks = (self._checks + 1) % gating.CHECKS_PER_S
            self.activity_due = self._checks == 0

    def _check_gates(self) -> None:
        levels = self._levels
        activity = [levels[2 * index] for index in range(self._bins)]
        static = [levels[2 * index + 1] for index in range(self._bins)]
        self._keeper.check(activity, static, 2 * self._channels * _LEAST_NOISE_PER_VALUE)

        known = {chest.gate_id: chest for chest in self.chests}
        self.chests = []
        for gate in self._keeper.gates:
            chest = known.get(gate.id)
            if chest is None:
                chest = Chest(gate.id, gate.range_bin, self._channels, self._frame_rate_hz)
            elif chest.range_bin != gate.range_bin:
                chest.move_to(gate.range_bin)
            self.chests.append(chest)
