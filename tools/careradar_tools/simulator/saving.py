"""A scene saved as each kind of file that `careradar analyze` reads."""

import gzip
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from careradar.analysis import settings_to_record
from careradar.errors import InputError
from careradar.frames import Frame, Gate
from careradar.sources import recording
from careradar_shared.chirp import ChirpProfile
from careradar_tools.reports.output_file import replacing
from careradar_tools.simulator.scene import Scene
from careradar_tools.simulator.truth import truth

_KINDS_BY_SUFFIX = {recording.SUFFIX: "recording", ".bin": "uart", ".dat": "uart", ".csv": "points"}
_SAME_BODY_M = 0.4


def kind_of(path: Path) -> str:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix not in _KINDS_BY_SUFFIX:
        raise InputError(f"{path} should end in {', '.join(_KINDS_BY_SUFFIX)}; or give --format")
    return _KINDS_BY_SUFFIX[suffix]


def truth_path(path: Path) -> Path:
    return path.with_name(path.name + ".truth.json")


def profile_path(path: Path) -> Path:
    return path.with_name(path.name + ".cfg")


def save(scene: Scene, path: Path, pieces: Iterable[bytes], profile: ChirpProfile | None) -> None:
    """Write the file, its truth, and the profile of a file that cannot be read without it."""
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    with replacing(path) as draft, opener(draft, "wb") as file:
        file.writelines(pieces)
    with replacing(truth_path(path)) as draft:
        draft.write_text(json.dumps(truth(scene), allow_nan=False) + "\n")
    if profile:
        with replacing(profile_path(path)) as draft:
            draft.write_text(profile.text() + "\n", encoding="utf-8")


def encoded(
    kind: str, scene: Scene, frames: Iterable[Frame], profile: ChirpProfile
) -> Iterator[bytes]:
    """The bytes of a `recording`, or of a table of `points` or of a `chest`."""
    if kind == "recording":
        return _recording(scene, frames)
    if kind == "points":
        if profile.point_subframe() is None:
            raise InputError("this profile sends no points, so it cannot give a point table")
        return _point_table(frames)
    if profile.map_subframe() is None:
        raise InputError("this profile sends no complex map, so it cannot give a chest table")
    return _chest_table(scene, frames)


def _recording(scene: Scene, frames: Iterable[Frame]) -> Iterator[bytes]:
    yield recording.header_bytes(settings_to_record(scene.settings()), None)
    chunker = recording.Chunker()
    yield from map(chunker.add, frames)
    yield chunker.flush()


def _point_table(frames: Iterable[Frame]) -> Iterator[bytes]:
    yield b"frame,t_s,x,y,z,doppler,snr\n"
    for frame in frames:
        number = round(frame.t_s * frame.sensor.frame_rate_hz)
        for point in () if frame.points is None else frame.points:
            yield _row([number, frame.t_s, *point])


def _chest_table(scene: Scene, frames: Iterable[Frame]) -> Iterator[bytes]:
    """The I/Q of the gate on the first person's chest. Other frames leave their cells empty."""
    if not scene.people:
        raise InputError("there is nobody in this story, so it cannot give a chest table")
    columns = 0
    ungated_s: list[float] = []
    for frame in frames:
        gate = _gate_on_chest(scene, frame)
        if gate is None or gate.iq is None or gate.rebased:
            ungated_s.append(frame.t_s)
            continue
        if not columns:
            columns = 2 * len(gate.iq)
            names = (f"i{channel},q{channel}" for channel in range(len(gate.iq)))
            yield f"t_s,{','.join(names)}\n".encode()
        yield from (_row([t_s, *[np.nan] * columns]) for t_s in ungated_s)
        ungated_s.clear()
        yield _row([frame.t_s, *gate.iq.view(np.float32)])
    if not columns:
        raise InputError("the firmware found no chest in this story, so there is no chest table")


def _gate_on_chest(scene: Scene, frame: Frame) -> Gate | None:
    if not frame.gates:
        return None
    range_m = scene.chest_range_m(scene.people[0], frame.t_s)
    near = (gate for gate in frame.gates if abs((gate.range_m or 0) - range_m) < _SAME_BODY_M)
    return next(near, None)


def _row(values: Iterable[float]) -> bytes:
    cells = ("" if np.isnan(value) else f"{value:.4f}".rstrip("0").rstrip(".") for value in values)
    return f"{','.join(cells)}\n".encode()
