"""What every source yields and every stage consumes: one radar frame at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]

# Columns of `Frame.points`. Sensor axes in metres: x across, y along the boresight, z up.
# Doppler is in m/s, positive receding. SNR is on the source's own scale. Either may be NaN.
X, Y, Z, DOPPLER, SNR = range(5)
NO_POINTS: Floats = np.empty((0, 5), dtype=np.float32)

_LIGHT_MM_GHZ = 299.792458


@dataclass(frozen=True, slots=True)
class Sensor:
    """What produced a frame. A source keeps one instance until the radar is reconfigured."""

    frame_rate_hz: float
    carrier_ghz: float = 60.0
    range_step_m: float | None = None
    """Width of a bin of `Frame.activity`."""
    antennas: tuple[tuple[int, int], ...] | None = None
    """For each gate channel, its (across, down) position in half wavelengths."""
    has_points: bool = True
    has_chests: bool = True

    @property
    def wavelength_mm(self) -> float:
        return _LIGHT_MM_GHZ / self.carrier_ghz


@dataclass(slots=True)
class Gate:
    """One sample of a range bin that may hold a chest. Arrays have one entry a channel.

    The board fills everything, in single precision. A chest table gives either displacement or
    I/Q, at any rate from 10 Hz up, perhaps unevenly, with NaN where a channel has no value.
    """

    id: int
    """Stays the same while the same thing is followed, and is never reused."""
    range_m: float | None
    displacement_mm: Floats | None
    """Unfiltered, from an arbitrary zero."""
    iq: Complexes | None = None
    """As the radar sent it, static offset included."""
    breathing_mm: Floats | None = None
    heart_mm: Floats | None = None
    slipped: int = 0
    """Bit n is set when the step of channel n into this sample may be wrong by whole turns."""
    rebased: bool = False
    """The gate moved to another bin or lost frames: the step into this sample is not motion."""
    unfitted: int = 0
    """Bit n is set until channel n's static offset is known; till then its scale may be wrong."""


@dataclass(frozen=True, slots=True)
class Fault:
    """Why the unit cannot see."""

    code: str
    """A stable name such as `link_silent`, `radar_silent`, `frozen_map` or `missing_data`."""
    reason: str
    """A sentence for a person."""


@dataclass(slots=True)
class Frame:
    """One instant of measurement, or of failing to measure.

    A blind source keeps yielding frames that carry a `fault`, at least twice a second, so that
    time passes for the alarms. `None` always means not measured; empty means nothing was there.
    """

    t_s: float
    """Seconds since the source started. Never decreases."""
    sensor: Sensor
    points: Floats | None = None
    """One row a detection; see `X`, `Y`, `Z`, `DOPPLER` and `SNR`."""
    gates: tuple[Gate, ...] | None = None
    activity: Floats | None = None
    """Breathing-band amplitude of each range bin, in the radar's counts. About once a second."""
    reference_iq: Complexes | None = None
    """The channels of a strong static reflector. A phase step here is the radar's own."""
    fault: Fault | None = None
