"""What the raw I/Q says of a gate: where its chest is, whether it is alone, whether it is there."""

import math
from functools import lru_cache

import numpy as np

from careradar.frames import Complexes, Floats
from careradar.vitals import dsp
from careradar.vitals.breathing import rhythm
from careradar.vitals.demodulation import Demodulator

Antennas = tuple[tuple[int, int], ...]

_SINES = np.linspace(-0.96, 0.96, 65)
_LEAST_MATCH = 0.7
# A second echo under this share of the first one's power does not disturb its reading.
_RIVAL_SHARE = 0.08
_RIVAL_EVIDENCE = 12.0
_TILTS, _TWISTS = np.meshgrid(np.linspace(0, np.pi / 4, 5), np.linspace(0, 2 * np.pi, 12, False))
_MIXES = np.array([np.cos(_TILTS), np.sin(_TILTS) * np.exp(1j * _TWISTS)]).reshape(2, -1)
_OTHER_MIXES = np.array([-_MIXES[1].conj(), _MIXES[0].conj()])


def moving_power(iq: Complexes) -> float:
    moving = iq - iq.sum(axis=0) / len(iq)
    return float(np.vdot(moving, moving).real) / len(iq)


def is_inert(iq: Complexes) -> bool:
    """Nothing but white noise, where even a held breath would leave a pulse."""
    steps = iq[1:] - iq[:-1]
    noise = float(np.vdot(steps, steps).real) / (2 * len(steps))
    return moving_power(iq) < noise * (1.05 + 3 / math.sqrt(iq.size))


def has_left_its_path(before: Complexes, now: Complexes) -> bool:
    """A chest that stops does so at a point through which it has been moving."""
    distances = (np.abs(before - now.mean(axis=0)) ** 2).sum(axis=1)
    return bool(distances.min() > 0.3 * moving_power(before) + 2 * moving_power(now))


class Sources:
    """The directions from which a gate's moving echoes come, strongest last."""

    def __init__(self, iq: Complexes) -> None:
        self._moving = iq - iq.mean(axis=0)
        self._powers, self._beams = np.linalg.eigh(self._moving.conj().T @ self._moving)

    def angles_deg(self, antennas: Antennas) -> tuple[float | None, float | None]:
        """Azimuth and elevation, each None unless the antennas span it and agree on it."""
        steering, across, up = steering_grid(antennas)
        match = np.abs(steering @ self._beams[:, -1]) ** 2 / len(antennas)
        best = int(match.argmax())
        if match[best] < _LEAST_MATCH:
            return None, None
        azimuth, elevation = (
            math.degrees(math.asin(sines[best])) if sines.any() else None for sines in (across, up)
        )
        return azimuth, elevation

    def has_two_breathers(self, rate_hz: float) -> bool:
        """Two parts of one body also come from two directions, but they keep one rhythm."""
        powers = self._powers
        if len(powers) < 2 or powers[-2] <= _RIVAL_SHARE * powers[-1] + dsp.TINY:
            return False
        duration_s = len(self._moving) / rate_hz
        rhythms = [_rhythm(source, rate_hz, duration_s) for source in self._separated()]
        (slower, first_evidence), (faster, second_evidence) = sorted(rhythms)
        from_multiple = abs(faster - slower * round(faster / slower))
        distinct = from_multiple > 45 / duration_s
        return distinct and min(first_evidence, second_evidence) > _RIVAL_EVIDENCE

    def _separated(self) -> list[Complexes]:
        """One chest's echo has a steady size and a blend's does not, so seek the steadiest pair."""
        white = self._moving @ (self._beams[:, -2:] / np.sqrt(self._powers[-2:]))
        few = white[:: max(1, len(white) // 150)]
        unsteadiness = sum(
            (np.abs(few @ mixes) ** 4).sum(axis=0) for mixes in (_MIXES, _OTHER_MIXES)
        )
        best = int(np.argmin(unsteadiness))
        return [white @ _MIXES[:, best], white @ _OTHER_MIXES[:, best]]


def _rhythm(source: Complexes, rate_hz: float, duration_s: float) -> tuple[float, float]:
    column = source[:, None]
    steps_rad = Demodulator.fit(column).steps_rad(column, rate_hz)
    shares = rhythm.speed_spectrum(steps_rad[:, 0], rate_hz)
    per_min = float(rhythm.RATES_PER_MIN[shares.argmax()])
    return per_min, rhythm.peak_evidence(shares, per_min, duration_s)


@lru_cache(maxsize=4)
def steering_grid(antennas: Antennas) -> tuple[Complexes, Floats, Floats]:
    positions = np.array(antennas)
    axes = [_SINES if np.ptp(column) else np.zeros(1) for column in positions.T]
    across, up = (grid.ravel() for grid in np.meshgrid(*axes))
    return np.exp(1j * np.pi * np.column_stack([across, up]) @ positions.T), across, up
