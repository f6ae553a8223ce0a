"""A run of frames as bytes and back, exactly. docs/recordings.md describes the layout.

Like values lie together, byte plane by byte plane, which compresses well. Reading a frame costs
little more than slicing a few arrays.
"""

import dataclasses
import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from careradar.frames import Fault, Frame, Gate, Sensor

_FRAME_ARRAYS = ("points", "activity", "reference_iq")
_GATE_ARRAYS = ("displacement_mm", "iq", "breathing_mm", "heart_mm")
_ABSENT = -1

_Columns = dict[str, np.ndarray]


def encode(frames: Sequence[Frame]) -> bytes:
    sensors: dict[Sensor, int] = {}
    faults: dict[Fault, int] = {}
    gates = [gate for frame in frames for gate in frame.gates or ()]
    columns = {
        "t_s": np.array([frame.t_s for frame in frames], "<f8"),
        "sensor": _integers([sensors.setdefault(frame.sensor, len(sensors)) for frame in frames]),
        "fault": _integers(
            [faults.setdefault(f.fault, len(faults)) if f.fault else _ABSENT for f in frames]
        ),
        "gates": _integers([_ABSENT if f.gates is None else len(f.gates) for f in frames]),
        "id": np.array([gate.id for gate in gates], "<i8"),
        "range_m": np.array([math.nan if g.range_m is None else g.range_m for g in gates], "<f8"),
        "slipped": np.array([gate.slipped for gate in gates], "<u8"),
        "rebased": np.array([gate.rebased for gate in gates], "u1"),
        "unfitted": np.array([gate.unfitted for gate in gates], "<u8"),
    }
    for name in _FRAME_ARRAYS:
        columns |= _join(name, [getattr(frame, name) for frame in frames])
    for name in _GATE_ARRAYS:
        columns |= _join(name, [getattr(gate, name) for gate in gates])

    index = {
        "sensors": [dataclasses.asdict(sensor) for sensor in sensors],
        "faults": [dataclasses.asdict(fault) for fault in faults],
        "columns": [[name, column.dtype.str, column.shape] for name, column in columns.items()],
    }
    text = json.dumps(index, separators=(",", ":"), default=lambda number: number.item())
    return b"".join([text.encode(), b"\n", *map(_to_planes, columns.values())])


class Decoder:
    """Decodes the runs of one recording. Its frames share one `Sensor` while that is the same."""

    def __init__(self, origin_s: float) -> None:
        self._origin_s = origin_s
        self._sensors: dict[Sensor, Sensor] = {}

    def decode(self, data: bytes) -> list[Frame]:
        index_end = data.index(b"\n")
        index = json.loads(data[:index_end])
        columns = _read_columns(index["columns"], data, index_end + 1)
        sensors = [self._sensor(fields) for fields in index["sensors"]]
        faults = [Fault(fields["code"], fields["reason"]) for fields in index["faults"]]

        return [
            Frame(t_s, sensors[sensor], points, gates, activity, reference_iq, fault)
            for t_s, sensor, fault, gates, points, activity, reference_iq in zip(
                (columns["t_s"] - self._origin_s).tolist(),
                columns["sensor"].tolist(),
                [
                    None if fault == _ABSENT else faults[fault]
                    for fault in columns["fault"].tolist()
                ],
                _gates_by_frame(columns),
                *(_split(name, columns) for name in _FRAME_ARRAYS),
                strict=True,
            )
        ]

    def _sensor(self, stored: dict[str, Any]) -> Sensor:
        known = {field.name for field in dataclasses.fields(Sensor)}
        fields = {name: value for name, value in stored.items() if name in known}
        if fields.get("antennas") is not None:
            fields["antennas"] = tuple(map(tuple, fields["antennas"]))
        sensor = Sensor(**fields)
        return self._sensors.setdefault(sensor, sensor)


def _gates_by_frame(columns: _Columns) -> list[tuple[Gate, ...] | None]:
    gates = tuple(
        map(
            Gate,
            columns["id"].tolist(),
            [None if math.isnan(range_m) else range_m for range_m in columns["range_m"].tolist()],
            *(_split(name, columns) for name in _GATE_ARRAYS),
            columns["slipped"].tolist(),
            columns["rebased"].astype(bool).tolist(),
            columns["unfitted"].tolist(),
        )
    )
    counts = columns["gates"]
    ends = np.cumsum(np.maximum(counts, 0)).tolist()
    return [
        None if count == _ABSENT else gates[end - count : end]
        for count, end in zip(counts.tolist(), ends, strict=True)
    ]


def _integers(values: list[int]) -> np.ndarray:
    return np.array(values, "<i4")


def _join(name: str, arrays: list[np.ndarray | None]) -> _Columns:
    """Arrays end to end, in one pool for each number type, with each array's pool and length."""
    pools: dict[np.dtype, list[np.ndarray]] = {}
    for array in arrays:
        if array is not None:
            pools.setdefault(array.dtype, []).append(array)
    numbers = {dtype: number for number, dtype in enumerate(pools)}
    return {
        f"{name}.pool": _integers([_ABSENT if a is None else numbers[a.dtype] for a in arrays]),
        f"{name}.length": _integers([0 if array is None else len(array) for array in arrays]),
        **{f"{name}.{numbers[dtype]}": np.concatenate(pool) for dtype, pool in pools.items()},
    }


def _split(name: str, columns: _Columns) -> list[Any]:
    pool_of, lengths = columns[f"{name}.pool"], columns[f"{name}.length"]
    if len(pool_of) and not pool_of.any() and lengths.min() == lengths.max():
        # Every gate has the same channels, nearly always, and NumPy cuts equal rows faster.
        pool = columns[f"{name}.0"]
        return list(pool.reshape(len(lengths), lengths[0], *pool.shape[1:]))

    arrays: list[np.ndarray | None] = [None] * len(pool_of)
    for number in range(pool_of.max(initial=_ABSENT) + 1):
        pool = columns[f"{name}.{number}"]
        places = np.flatnonzero(pool_of == number)
        start = 0
        for place, end in zip(places.tolist(), np.cumsum(lengths[places]).tolist(), strict=True):
            arrays[place] = pool[start:end]
            start = end
    return arrays


def _to_planes(column: np.ndarray) -> bytes:
    row_bytes = column.itemsize * math.prod(column.shape[1:])
    return np.frombuffer(column.tobytes(), np.uint8).reshape(-1, row_bytes).T.tobytes()


def _read_columns(layout: list[Any], data: bytes, offset: int) -> _Columns:
    columns = {}
    for name, type_code, shape in layout:
        dtype = np.dtype(type_code)
        if dtype.kind not in "iufc":
            raise ValueError(f"column {name} does not hold numbers")
        row_bytes = dtype.itemsize * math.prod(shape[1:])
        planes = np.frombuffer(data, np.uint8, row_bytes * shape[0], offset)
        rows = planes.reshape(row_bytes, shape[0]).T.copy()
        columns[name] = rows.reshape(-1).view(dtype).reshape(shape)
        offset += len(planes)
    return columns
