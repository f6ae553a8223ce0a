"""The radar equation, and the geometry that both kinds of sweep share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.constants import Boltzmann

from careradar_tools.simulator.curves import Doubles
from careradar_tools.simulator.echoes import antenna_gain
from careradar_tools.simulator.scatterers import Scatterers, lengths

_ROOM_K = 290.0
_NEAREST_M = 0.2


@dataclass(frozen=True, kw_only=True)
class Radio:
    """The defaults are those of an IWR6843 on its evaluation board."""

    power_dbm: float = 10.0
    antenna_dbi: float = 5.0
    losses_db: float = 3.0
    noise_figure_db: float = 14.0
    pattern: str = "isk"
    """The board whose antenna pattern applies."""

    def amplitudes(
        self, scatterers: Scatterers, wavelength_m: float, sample_rate_hz: float
    ) -> Doubles:
        """(time, scatterer): each echo's amplitude, where the noise of a sample has an RMS of 1."""
        range_m = np.maximum(lengths(scatterers.position_m), _NEAREST_M)
        net_dbw = self.power_dbm - 30 + 2 * self.antenna_dbi - self.losses_db
        received_w = 10 ** (net_dbw / 10) * wavelength_m**2 * scatterers.rcs_m2
        received_w /= (4 * np.pi) ** 3 * range_m**4
        noise_w = Boltzmann * _ROOM_K * sample_rate_hz * 10 ** (self.noise_figure_db / 10)
        directions = scatterers.position_m / range_m[..., None]
        return np.sqrt(received_w / noise_w) * antenna_gain(directions, self.pattern)


def phasors(turns: NDArray[np.floating]) -> NDArray[np.complex64]:
    """Single precision is several times faster, and enough once whole turns are gone."""
    angles = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    result = np.empty(angles.shape, np.complex64)
    result.real, result.imag = np.cos(angles), np.sin(angles)
    return result


def noise(shape: tuple[int, ...], rms: float, random: np.random.Generator) -> NDArray[np.complex64]:
    parts = random.standard_normal((*shape, 2), dtype=np.float32) * np.float32(rms / np.sqrt(2))
    return parts.view(np.complex64)[..., 0]
