"""The latest samples of one gate, as they came."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from careradar.frames import Complexes, Floats, Frame, Gate, Sensor

KEPT_S = 32.0
# Faster sources are averaged down to this. Heart sounds reach about half of it.
_TOP_RATE_HZ = 100.0
_LONGEST_BRIDGED_GAP_S = 3.0


@dataclass(frozen=True, slots=True)
class Samples:
    """One row a sample, and one column a channel. Times may be uneven."""

    t_s: Floats
    displacement_mm: Floats | None
    iq: Complexes | None
    reference_iq: Complexes | None
    rebased: NDArray[np.bool_]
    unfitted: NDArray[np.integer]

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

    def take_pending(self) -> Samples | None:
        """Move what is pending into `samples`, and return it. A long gap drops what came before."""
        if not self.pending:
            return None
        new = _stack(self.pending)
        self.pending.clear()
        if self.sensor.frame_rate_hz > _TOP_RATE_HZ:
            new = _averaged(new)

        old = self.samples
        if old is None or new.t_s[0] - old.t_s[-1] > _LONGEST_BRIDGED_GAP_S or _differ(old, new):
            self.samples = new
        else:
            first = int(old.t_s.searchsorted(new.t_s[-1] - KEPT_S + 0.5 / self.rate_hz))
            self.samples = old.rows(slice(first, None)).followed_by(new)
        return new


def _differ(old: Samples, new: Samples) -> bool:
    def channels(samples: Samples) -> list[int | None]:
        columns = (samples.displacement_mm, samples.iq)
        return [None if column is None else column.shape[1] for column in columns]

    return channels(old) != channels(new)


def _stack(pending: list[tuple[Frame, Gate]]) -> Samples:
    frames, gates = zip(*pending, strict=True)
    last = gates[-1]
    displacement = iq = reference = None
    if last.displacement_mm is not None:
        displacement = np.array([gate.displacement_mm for gate in gates], dtype=float)
    if last.iq is not None:
        iq = np.array([gate.iq for gate in gates], dtype=complex)
        absent = np.zeros(iq.shape[1], dtype=np.complex64)
        references = [absent if one.reference_iq is None else one.reference_iq for one in frames]
        reference = np.array(references) if displacement is not None else None
    return Samples(
        t_s=np.array([frame.t_s for frame in frames]),
        displacement_mm=displacement,
        iq=iq,
        reference_iq=reference,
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
        reference_iq=mean(samples.reference_iq),
        rebased=np.logical_or.reduceat(samples.rebased, starts),
        unfitted=np.bitwise_or.reduceat(samples.unfitted, starts),
    )
