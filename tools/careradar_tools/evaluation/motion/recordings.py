"""The public recordings, with the options that their notes call for."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from careradar.analysis import Analyzer
from careradar.errors import InputError
from careradar.frames import Frame
from careradar.motion.settings import Mount
from careradar.sources.reading import ReadOptions
from careradar_tools.evaluation.scoreboard import Context

_QUICK_FILES = 4
_QUICK_S = 40.0
_HIGH_MOUNT_M, _HIGH_MOUNT_TILT_DEG = 2.0, 30.0


@dataclass(frozen=True)
class DataSet:
    folder: str
    fps: float | None = None
    mount_height_m: float | None = None

    @property
    def name(self) -> str:
        return Path(self.folder).name


TTSNET = DataSet("falls/ttsnet-iwr6843aop")
FOUR_HZ = DataSet("falls/timestamped-4hz")
# Neither of these two states its frame rate.
THREE_DIRECTIONS = DataSet("falls/three-direction-clips", fps=10)
NO_ELEVATION = DataSet("falls/iwr1642-2d-doppler", fps=10)
STREAMS = DataSet("falls/iwr6843-uart-streams")
MMGAIT = DataSet("gait/mmgait", mount_height_m=1.0)
TWO_WALKERS = DataSet("gait/two-walkers")
RADHAR = DataSet("activity/radhar", fps=30, mount_height_m=1.3)
MARS = DataSet("activity/mars-kinect", fps=10, mount_height_m=1.0)
# Its points are already in room axes.
POSTURES = DataSet("activity/iwr6843-postures", mount_height_m=0.0)


@dataclass(frozen=True)
class Recording:
    labels: dict[str, str]
    """Its row of the set's index."""
    frames: list[Frame]
    mount: Mount

    @property
    def duration_s(self) -> float:
        return self.frames[-1].t_s - self.frames[0].t_s


def index_of(folder: Path, context: Context) -> list[dict[str, str]]:
    try:
        with (folder / "index.csv").open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
    # An odd stride, so that the sample does not fall in step with the order of the labels.
    return rows[:: len(rows) // _QUICK_FILES | 1] if context.quick else rows


def recordings(data_set: DataSet, context: Context) -> Iterator[Recording]:
    folder = context.data / data_set.folder
    analyzer = Analyzer(ReadOptions(fps=data_set.fps, warn=lambda message: None))
    for labels in index_of(folder, context):
        frames = []
        with analyzer.open(str(folder / labels["file"])) as analysis:
            for frame in analysis.frames:
                frames.append(frame)
                if context.quick and frame.t_s > _QUICK_S:
                    break
        yield Recording(labels, frames, _mount(data_set, labels))


def _mount(data_set: DataSet, labels: dict[str, str]) -> Mount:
    if "mount_height_m" in labels:
        height_m = float(labels["mount_height_m"])
        return Mount(height_m=height_m, tilt_deg=_HIGH_MOUNT_TILT_DEG * (height_m >= _HIGH_MOUNT_M))
    return Mount() if data_set.mount_height_m is None else Mount(height_m=data_set.mount_height_m)
