"""Which chirps a frame holds, and when."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.constants import speed_of_light

from careradar.errors import InputError
from careradar_shared.chirp import ChirpProfile, ProfileError, Subframe

Cube = NDArray[np.complex64]
"""A burst's samples in ADC counts: (loop, transmitter, receiver, sample)."""

# A few times the memory of the largest chip, so that a slip in a file cannot exhaust ours.
_MAX_FRAME_SAMPLES = 1 << 23
_MIN_SAMPLES = 16
_MIN_DOPPLER_LOOPS = 8
_ADC_BITS = {0: 12, 1: 14, 2: 16}
_REAL_SAMPLING = 0


@dataclass(frozen=True)
class Burst:
    """A subframe's chirps. A loop is the shortest run of transmitters that repeats."""

    subframe: Subframe
    start_s: float
    tx_masks: tuple[int, ...]
    loops: int
    receivers: int

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.loops, len(self.tx_masks), self.receivers, self.subframe.ramp.samples

    @property
    def chirps(self) -> int:
        return self.loops * len(self.tx_masks)

    @property
    def loop_s(self) -> float:
        return len(self.tx_masks) * self.subframe.ramp.chirp_us / 1e6

    @property
    def wavelength_m(self) -> float:
        return float(speed_of_light / (1e9 * self.subframe.ramp.centre_ghz))

    @property
    def shows_speed(self) -> bool:
        return self.loops >= _MIN_DOPPLER_LOOPS


class Schedule:
    """Everything in a `.cfg` file that decides what a capture holds."""

    def __init__(self, profile: ChirpProfile) -> None:
        self.profile = profile
        self.frame_s = profile.frame_period_ms / 1e3
        try:
            channels, adc = profile.last("channelCfg"), profile.last("adcCfg")
            receiver_mask = int(channels.numbers(2)[0]) if channels else 0b1111
            bits_code, sampling = adc.numbers(2)[:2] if adc else (2, 1)
            buffer = profile.setting("adcbufCfg", 0, 4)
        except ProfileError as error:
            raise InputError(f"--radar-cfg: {error}") from None
        if not 1 <= receiver_mask <= 0b1111:
            raise InputError("--radar-cfg: channelCfg needs a receiver mask from 1 to 15")
        if sampling == _REAL_SAMPLING:
            raise InputError("--radar-cfg: adcCfg asks for real samples; only complex are read")

        self.receivers = [index for index in range(4) if receiver_mask >> index & 1]
        self.adc_bits = _ADC_BITS.get(int(bits_code), 16)
        self.swaps_iq = bool(buffer and buffer[1])
        self.bursts = [self._burst(subframe) for subframe in profile.subframes]
        if sum(np.prod(burst.shape, dtype=float) for burst in self.bursts) > _MAX_FRAME_SAMPLES:
            raise InputError(
                f"--radar-cfg: a frame of {self.describe()} is more than a radar sends"
            )

    def describe(self) -> str:
        return ", then ".join(
            f"{burst.chirps} chirps x {burst.receivers} receivers x {burst.shape[-1]} samples"
            for burst in self.bursts
        )

    def motion_burst(self) -> Burst | None:
        """The burst that the radar takes its points from or, failing that, the longest."""
        able = [burst for burst in self.bursts if burst.shows_speed]
        chosen = [burst for burst in able if burst.subframe is self.profile.point_subframe()]
        return max(chosen or able, key=lambda burst: burst.loops, default=None)

    def map_burst(self) -> Burst:
        """The burst that the radar takes its complex bins from or, failing that, its points."""
        subframe = self.profile.map_subframe()
        return self.bursts[subframe.index] if subframe else self.motion_burst() or self.bursts[0]

    def _burst(self, subframe: Subframe) -> Burst:
        if subframe.ramp.samples < _MIN_SAMPLES:
            raise InputError(f"--radar-cfg: profileCfg needs at least {_MIN_SAMPLES} samples")
        masks = subframe.tx_masks
        run = next(
            length
            for length in range(1, len(masks) + 1)
            if masks == masks[:length] * (len(masks) // length)
        )
        start_ms = sum(earlier.period_ms for earlier in self.profile.subframes[: subframe.index])
        loops = subframe.loops * len(masks) // run
        return Burst(subframe, start_ms / 1e3, tuple(masks[:run]), loops, len(self.receivers))
