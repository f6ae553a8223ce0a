"""Where the floor is, given a mount that may be unstated or a little wrong.

An upright body's centre appears at `upright + offset + slope * y`. The mount sets how far offset
and slope may stray from zero, and people walking refine all three.
"""

from dataclasses import dataclass

import numpy as np

from careradar.motion.settings import Mount

UPRIGHT_M = 1.2
_UPRIGHT_SD_M = 0.2
_STATED_OFFSET_SD_M = 0.02
_UNSTATED_OFFSET_SD_M = 0.6
_STATED_SLOPE_SD = 0.015
_UNSTATED_SLOPE_SD = 0.2
_SIGHTING_SD_M = 0.15
# No body's centre is this far above the usual, so the mount must be other than stated.
_IMPOSSIBLY_TALL_M = 0.85
_IMPOSSIBLY_TALL_WALKER_M = 0.5

_STRIP_M = 0.5
_STRIPS = 16
_STRIP_MEMORY = 200
_SIGHTINGS_A_FIT = 12
_SIGHTINGS_TO_TRUST = 8


@dataclass(frozen=True, slots=True)
class Plane:
    offset_m: float = 0.0
    slope: float = 0.0

    def above(self, height_m: float, place: complex) -> float:
        return height_m - self.offset_m - self.slope * place.imag


class Floor:
    def __init__(self, mount: Mount) -> None:
        self.reset(mount)

    def reset(self, mount: Mount) -> None:
        self.is_stated = "height_m" in mount.model_fields_set
        self._may_tilt = "tilt_deg" not in mount.model_fields_set
        offset_sd_m = _STATED_OFFSET_SD_M if self.is_stated else _UNSTATED_OFFSET_SD_M
        # A height with no tilt most often means level, until a body shows otherwise.
        slope_sd = _UNSTATED_SLOPE_SD if self._may_tilt and not self.is_stated else _STATED_SLOPE_SD
        self._prior = np.diag([_UPRIGHT_SD_M, offset_sd_m, slope_sd]) ** 2
        self._covariance = self._prior
        self._upright_m = UPRIGHT_M
        self.plane = Plane()
        self._strip_heights_m = [0.0] * _STRIPS
        self._strip_counts = [0] * _STRIPS
        self._sightings = 0

    @property
    def is_known(self) -> bool:
        return self.is_stated or self._sightings >= _SIGHTINGS_A_FIT

    def note_newcomer(self, height_m: float, place: complex) -> None:
        """Until someone has walked, the best guess is that whoever appears is upright."""
        if self._sightings < _SIGHTINGS_A_FIT:
            self.plane = Plane()
            if not self.is_stated or (self._may_tilt and height_m - UPRIGHT_M > _IMPOSSIBLY_TALL_M):
                self.plane = self.if_upright(height_m, place)

    def note_walker(self, height_m: float, place: complex) -> None:
        strip = int(place.imag / _STRIP_M)
        if not 0 <= strip < _STRIPS:
            return
        count = self._strip_counts[strip] = min(self._strip_counts[strip] + 1, _STRIP_MEMORY)
        self._strip_heights_m[strip] += (height_m - self._strip_heights_m[strip]) / count
        self._sightings += 1
        if self._sightings % _SIGHTINGS_A_FIT == 0:
            self._fit()

    def if_upright(self, height_m: float, place: complex) -> Plane:
        """The floor, supposing that a body seen at this height was standing."""
        surprise_m = self.plane.above(height_m, place) - self._upright_m
        covariance = self._covariance
        if self.is_stated and surprise_m < 0:
            # More likely they were sitting, or in bed.
            return self.plane
        if surprise_m > _IMPOSSIBLY_TALL_M:
            covariance = _loosened(covariance)
        row = np.array([1, 1, place.imag])
        gain = covariance @ row / (row @ covariance @ row + _SIGHTING_SD_M**2)
        _, offset_m, slope = (gain * surprise_m).tolist()
        return Plane(self.plane.offset_m + offset_m, self.plane.slope + slope)

    def _fit(self) -> None:
        rows = np.ones((_STRIPS, 3))
        rows[:, 2] = (np.arange(_STRIPS) + 0.5) * _STRIP_M
        # Errors at one spot repeat, so many sightings there count for no more than a few.
        trust = np.minimum(np.array(self._strip_counts) / _SIGHTINGS_TO_TRUST, 1)
        surprise_m = np.array(self._strip_heights_m) - UPRIGHT_M
        too_tall = trust @ surprise_m > _IMPOSSIBLY_TALL_WALKER_M * trust.sum()
        prior = _loosened(self._prior) if too_tall else self._prior

        weighted = rows.T * trust / _SIGHTING_SD_M**2
        self._covariance = np.linalg.inv(np.linalg.inv(prior) + weighted @ rows)
        upright_m, offset_m, slope = (self._covariance @ weighted @ surprise_m).tolist()
        self._upright_m = UPRIGHT_M + upright_m
        self.plane = Plane(offset_m, slope)


def _loosened(covariance: np.ndarray) -> np.ndarray:
    return covariance + np.diag([0, 0, _UNSTATED_SLOPE_SD**2])
