"""From one gated range bin to displacement and its two bands, for every antenna."""

import struct
from array import array

from careradar_device import circle_fit
from careradar_device.kernels import biquad
from careradar_device.kernels.moments import HISTORY_SAMPLES, remember
from careradar_device.kernels.packing import pack_words
from careradar_device.kernels.phase import ARCTANGENTS, arctangent, total, unwrap
from careradar_device.kernels.range_map import read_bin
from careradar_shared import link
from careradar_shared.viper import BIAS, ptr32, words

_HISTORY_RATE_HZ = 5
# Across more lost frames than this, the chest may have moved by any number of turns.
_MAX_BRIDGED_FRAMES = 3

# A new centre is ignored within 1/32 of the radius, approached within 1/2, and taken beyond.
_SAME_CENTRE_RATIO_SQUARED = 32 * 32
_NEAR_CENTRE_RATIO_SQUARED = 2 * 2


class _Band:
    def __init__(self, coefficients: "ptr32", channels: int) -> None:
        self.out = words(channels, BIAS)
        self._coefficients = coefficients
        self._sections = len(coefficients) // biquad.COEFFICIENTS_PER_SECTION
        self._state = words(channels * self._sections * biquad.STATE_PER_SECTION, BIAS)

    def run(self, steps: "ptr32", channels: int) -> None:
        biquad.run_cascade(
            steps, channels, self._coefficients, self._sections, self._state, self.out
        )


class Chest:
    """`measure` and `pack` run every frame and allocate nothing; the rest is slower work."""

    def __init__(self, gate_id: int, range_bin: int, channels: int, frame_rate_hz: float) -> None:
        self.gate_id = gate_id
        self.phases = words(channels, BIAS)
        self.breathing = _Band(biquad.breathing_band(frame_rate_hz), channels)
        self.heart = _Band(biquad.heart_band(frame_rate_hz), channels)
        self.slipped = 0
        self.rebased = False

        self._channels = channels
        self._iq = words(2 * channels, BIAS)
        self._centres = words(2 * channels, BIAS)
        self._angles = words(channels)
        self._previous_angles = words(channels)
        self._steps = words(channels, BIAS)

        self._history = array("H", range(2 * channels * HISTORY_SAMPLES))
        self._frames_per_history_sample = max(1, round(frame_rate_hz / _HISTORY_RATE_HZ))
        self._frames_until_history_sample = 0
        self._next_fit = 0
        self.move_to(range_bin)

    def move_to(self, range_bin: int) -> None:
        """Follow another bin. The phase and the bands carry on; the offset is learnt afresh."""
        self.range_bin = range_bin
        self.unfitted = (1 << self._channels) - 1
        self._must_rebase = True
        self._history_count = self._history_position = 0
        for index in range(len(self._centres)):
            self._centres[index] = BIAS

    def measure(self, packet: bytearray, bin_at: int, frames_elapsed: int) -> None:
        channels = self._channels
        read_bin(packet, bin_at, channels, self._iq)
        arctangent(self._iq, self._centres, channels, ARCTANGENTS, self._angles)

        self.rebased = self._must_rebase or frames_elapsed > _MAX_BRIDGED_FRAMES
        self._must_rebase = False
        if self.rebased:
            previous, expected = self._angles, 0
        else:
            # The antennas see one chest, so their mean step predicts each one's next.
            previous = self._previous_angles
            expected = 3 * frames_elapsed * total(self._steps, channels) // (4 * channels)
        self.slipped = unwrap(self._angles, previous, channels, expected, self._steps, self.phases)
        self._angles, self._previous_angles = self._previous_angles, self._angles

        self.breathing.run(self._steps, channels)
        self.heart.run(self._steps, channels)
        self._keep_history()

    def pack(self, out: bytearray, to: int, first_bin: int) -> int:
        channels = self._channels
        struct.pack_into(
            link.GATE_HEADER,
            out,
            to,
            self.gate_id,
            first_bin + self.range_bin,
            self.slipped,
            self.unfitted,
            self.rebased,
        )
        to = pack_words(self._iq, 2 * channels, 2, out, to + link.GATE_HEADER_BYTES)
        to = pack_words(self.phases, channels, 4, out, to)
        to = pack_words(self.breathing.out, channels, 4, out, to)
        return pack_words(self.heart.out, channels, 4, out, to)

    def refit_one_channel(self) -> None:
        """Improve the next channel's offset. An arc too short to tell leaves it as it was."""
        if self._history_count < circle_fit.MIN_SAMPLES:
            return
        channel = self._next_fit
        self._next_fit = (channel + 1) % self._channels
        circle = circle_fit.fit_circle(self._history, channel, self._history_count)
        if circle is None:
            return

        centre_i, centre_q, radius_squared = circle
        shift_i = centre_i + BIAS - self._centres[2 * channel]
        shift_q = centre_q + BIAS - self._centres[2 * channel + 1]
        distance_squared = shift_i * shift_i + shift_q * shift_q
        if not self.unfitted & (1 << channel):
            if distance_squared * _SAME_CENTRE_RATIO_SQUARED < radius_squared:
                return
            if distance_squared * _NEAR_CENTRE_RATIO_SQUARED < radius_squared:
                shift_i, shift_q = shift_i // 4, shift_q // 4

        self.unfitted &= ~(1 << channel)
        self._centres[2 * channel] += shift_i
        self._centres[2 * channel + 1] += shift_q
        # Seen from the new centre, the last sample has another angle; that is not movement.
        arctangent(self._iq, self._centres, self._channels, ARCTANGENTS, self._previous_angles)

    def _keep_history(self) -> None:
        self._frames_until_history_sample -= 1
        if self._frames_until_history_sample <= 0:
            self._frames_until_history_sample = self._frames_per_history_sample
            remember(self._iq, self._channels, self._history, self._history_position)
            self._history_position = (self._history_position + 1) % HISTORY_SAMPLES
            self._history_count = min(self._history_count + 1, HISTORY_SAMPLES)
