"""The latest samples of one gate, as they came."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from careradar.frames import Complexes, Floats, Frame, Gate, Sensor

KEPT_S = 32.0
# Faster sources are averaged down to this. Heart sounds reach about half of it.
_TOP_RATE_HZ = 100.0
_LONGEST_GAP_S = 3.0


@dataclass(frozen=True, slots=True)
class Samples:
    """One row a sample, and one column a channel. Times may be uneven."""

    t_s: Floats
    displacement_mm: Floats | None
    iq: Complexes | None
    reference_turn_rad: Floats | None
    """How far the phase of a static reflector turned on the way to each sample."""
    rebased: NDArray[np.bool_]
    unfitted: NDArray[np.integer]

    @property
    def layout(self) -> tuple[int, ...]:
        """How many channels of displacement and of I/Q there are."""
        return tuple(0 if one is None else one.shape[1] for one in (self.displacement_mm, self.iq))

    @property
    def is_frozen(self) -> bool:
        """A live signal always has noise."""
        values = self.displacement_mm if self.iq is None else self.iq
        assert values is not None
        return len(values) > 4 and not (np.abs(values[1:] - values[:-1]) > 0).any()

    def _columns(self) -> list[NDArray | None]:
        return [getattr(self, name) for name in _COLUMN_NAMES]

    def rows(self, which: slice | NDArray) -> "Samples":
        return Samples(*(None if column is None else column[which] for column in self._columns()))  # type: ignore[arg-type]

    def followed_by(self, later: "Samples") -> "Samples":
        pairs = zip(self._columns(), later._columns(), strict=True)
        return Samples(*(_joined(old, new) for old, new in pairs))  # type: ignore[arg-type]


_COLUMN_NAMES = [field.name for field in fields(Samples)]


def _joined(old: NDArray | None, new: NDArray | None) -> NDArray | None:
    return None if old is None or new is None else np.concatenate([old, new])


class History:
    def __init__(self, sensor: Sensor) -> None:
        self.sensor = sensor
        self.rate_hz = min(sensor.frame_rate_hz, _TOP_RATE_HZ)
        self.pending: list[tuple[Frame, Gate]] = []
        """The stage appends here, and nothing more happens for each frame."""
        self.samples: Samples | None = None
        self._previous: Frame | None = None

    def take_pending(self) -> Samples | None:
        """Move what is pending into `samples`, and return it. A long gap drops what came before."""
        if not self.pending:
            return None
        new = _stack(self.pending, self._previous or self.pending[0][0])
        self._previous = self.pending[-1][0]
        self.pending.clear()
        if self.sensor.frame_rate_hz > _TOP_RATE_HZ:
            new = _averaged(new)

        old = self.samples
        if old is None or old.layout != new.layout or new.t_s[0] - old.t_s[-1] > _LONGEST_GAP_S:
            self.samples = new
        else:
            first = int(old.t_s.searchsorted(new.t_s[-1] - KEPT_S + 0.5 / self.rate_hz))
            self.samples = old.rows(slice(first, None)).followed_by(new)
        return new


def _stack(pending: list[tuple[Frame, Gate]], previous: Frame) -> Samples:
    frames, gates = zip(*pending, strict=True)
    last = gates[-1]
    displacement = iq = turns_rad = None
    if last.displacement_mm is not None:
        displacement = np.array([gate.displacement_mm for gate in gates], dtype=float)
    if last.iq is not None:
        iq = np.array([gate.iq for gate in gates], dtype=complex)
    if iq is not None and displacement is not None:
        absent = np.zeros(iq.shape[1], dtype=np.complex64)
        reference = np.array(
            [
                absent if one.reference_iq is None else one.reference_iq
                for one in (previous, *frames)
            ]
        )
        turns_rad = np.angle(np.vecdot(reference[:-1], reference[1:]))
    return Samples(
        t_s=np.array([frame.t_s for frame in frames]),
        displacement_mm=displacement,
        iq=iq,
        reference_turn_rad=turns_rad,
        rebased=np.array([gate.rebased for gate in gates]),
        unfitted=np.array([gate.unfitted for gate in gates]),
    )


def _averaged(samples: Samples) -> Samples:
    slots = np.floor(samples.t_s * _TOP_RATE_HZ + 1e-6)
    starts = np.flatnonzero(np.diff(slots, prepend=-np.inf))

    def mean(column: NDArray | None) -> NDArray | None:
        if column is None:
            return None
        known = np.isfinite(column)
        with np.errstate(invalid="ignore"):
            return np.add.reduceat(np.where(known, column, 0), starts) / np.add.reduceat(
                known.astype(float), starts
            )

    return Samples(
        t_s=np.add.reduceat(samples.t_s, starts) / np.diff(starts, append=len(slots)),
        displacement_mm=mean(samples.displacement_mm),
        iq=mean(samples.iq),
        reference_turn_rad=mean(samples.reference_turn_rad),
        rebased=np.logical_or.reduceat(samples.rebased, starts),
        unfitted=np.bitwise_or.reduceat(samples.unfitted, starts),
    )
