"""A stepped-frequency radar: one complex sample at each of a ladder of frequencies."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.constants import speed_of_light

from careradar_tools.research.chirps.radio import Radio, noise, phasors
from careradar_tools.simulator import Scatterers, Scene
from careradar_tools.simulator.curves import Doubles
from careradar_tools.simulator.scatterers import lengths

_BLOCK_FRAMES = 200


@dataclass(frozen=True, kw_only=True)
class SteppedRadar:
    """The sweep is that of Foroughian's gait radar. Its link budget is unpublished, so is ours."""

    start_hz: float = 3e9
    step_hz: float = 20e6
    steps: int = 50
    frame_rate_hz: float = 200.0
    radio: Radio = Radio(power_dbm=-10, noise_figure_db=20, pattern="aop")  # noqa: RUF009 (frozen)

    @property
    def frequencies_hz(self) -> Doubles:
        return self.start_hz + self.step_hz * np.arange(self.steps)

    @property
    def wavelength_m(self) -> float:
        return float(speed_of_light / self.frequencies_hz.mean())

    @property
    def furthest_m(self) -> float:
        """Echoes from beyond wrap round."""
        return float(speed_of_light / (2 * self.step_hz))

    def sweeps(self, scene: Scene) -> NDArray[np.complex64]:
        """(frame, frequency). Phase grows with range, as in an FMCW radar's beat signal."""
        frames_s = np.arange(0, scene.duration_s, 1 / self.frame_rate_hz)
        static = scene.static_scatterers()
        blocks = []
        for starts_s in np.split(frames_s, range(_BLOCK_FRAMES, len(frames_s), _BLOCK_FRAMES)):
            ends_s = starts_s + 1 / self.frame_rate_hz
            blocks.append(self._echoes(scene.scatterers(starts_s), scene.scatterers(ends_s)))
        sweeps = np.concatenate(blocks) + self._echoes(static, static)
        random = np.random.default_rng([scene.seed, 6])
        return sweeps + noise(sweeps.shape, 10 ** (scene.noise_db / 20), random)

    def _echoes(self, first: Scatterers, last: Scatterers) -> NDArray[np.complex64]:
        """The steps fill the frame, and whatever moves goes on moving between them."""
        first_m, last_m = (lengths(each.position_m)[..., None] for each in (first, last))
        range_m = first_m + (last_m - first_m) * np.arange(self.steps) / self.steps
        amplitudes = self.radio.amplitudes(
            first, self.wavelength_m, self.steps * self.frame_rate_hz
        )
        tones = phasors(2 * range_m * self.frequencies_hz / speed_of_light)
        return (amplitudes[:, None].astype(np.complex64) @ tones)[:, 0]
