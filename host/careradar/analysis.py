"""The pipeline over a file."""

import copy
import dataclasses
import itertools
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic import ValidationError

from careradar.errors import InputError
from careradar.frames import Frame
from careradar.motion.settings import Mount
from careradar.pipeline import Pipeline, PipelineSettings
from careradar.records import Record
from careradar.sources.files import HeaderlessReader, read_frames, read_profile
from careradar.sources.input_file import Progress, open_input
from careradar.sources.reading import DEFAULT_CARRIER_GHZ, ReadOptions

_MOUNT_OPTIONS = {"height_m": "--mount-height", "tilt_deg": "--mount-tilt"}


def analyze(
    path: str | os.PathLike[str],
    *,
    fps: float | None = None,
    radar_cfg: str | os.PathLike[str] | None = None,
    carrier_ghz: float = DEFAULT_CARRIER_GHZ,
    mount_height: float | None = None,
    mount_tilt: float | None = None,
) -> Iterator[dict[str, Any]]:
    """Yield the records that `careradar analyze --json` prints for one file, a summary last.

    The arguments are that command's options. The file is read as the records are taken, so
    `InputError` can come at any point. Warnings go to the `careradar` logger.
    """
    analyzer = Analyzer(
        ReadOptions(
            fps=fps,
            profile=read_profile(radar_cfg) if radar_cfg else None,
            carrier_ghz=carrier_ghz,
        ),
        mount=given_mount(mount_height, mount_tilt),
    )
    name = os.fspath(path)
    with analyzer.open(name) as analysis:
        for record in Pipeline(analysis.settings).run(analysis.frames):
            yield with_file(record, name)


@dataclass(frozen=True)
class Analysis:
    """An open file's frames, and the settings to run them with."""

    frames: Iterator[Frame]
    settings: PipelineSettings
    started_at: datetime | None


@dataclass(frozen=True)
class Analyzer:
    """The options that apply to every file of a call."""

    options: ReadOptions
    mount: dict[str, float] = dataclasses.field(default_factory=dict)
    """Overrides the mount of `settings` or of a recording."""
    settings: PipelineSettings | None = None
    """Replaces the settings that a recording carries."""
    read_headerless: HeaderlessReader | None = None

    @contextmanager
    def open(self, path: str, on_progress: Progress | None = None) -> Iterator[Analysis]:
        """Errors and warnings, including those that come while frames are read, name the file."""
        options = dataclasses.replace(self.options, warn=_naming(path, self.options.warn))
        try:
            with open_input(path, on_progress) as file:
                reading = read_frames(file, options, self.read_headerless)
                settings = self._settings_for(reading.settings, options.warn)
                yield Analysis(_at_least_one(reading.frames), settings, reading.started_at)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def _settings_for(
        self, recorded: dict[str, Any] | None, warn: Callable[[str], None]
    ) -> PipelineSettings:
        settings = self.settings or _recorded_settings(recorded or {}, warn)
        if not self.mount:
            return settings
        mount = Mount(**settings.mount.model_dump(exclude_unset=True) | self.mount)
        return settings.model_copy(update={"mount": mount})


def given_mount(height_m: float | None, tilt_deg: float | None) -> dict[str, float]:
    """The mount options that were given, checked."""
    options = {"height_m": height_m, "tilt_deg": tilt_deg}
    given = {name: value for name, value in options.items() if value is not None}
    try:
        Mount(**given)
    except ValidationError as error:
        problem = error.errors()[0]
        option = _MOUNT_OPTIONS[str(problem["loc"][0])]
        raise InputError(f"{option} {problem['input']}: {problem['msg'].lower()}") from None
    return given


def with_file(record: Record, name: str) -> dict[str, Any]:
    return {"type": record.type, "file": name} | record.to_dict()


def settings_to_record(settings: PipelineSettings) -> dict[str, Any]:
    """What a recording's header needs for a replay, and nothing else of a unit's settings."""
    recorded = settings.model_dump(mode="json", include=set(PipelineSettings.model_fields))
    # A mount that nobody stated must not come back as a stated one.
    return recorded | {"mount": settings.mount.model_dump(mode="json", exclude_unset=True)}


def _recorded_settings(recorded: dict[str, Any], warn: Callable[[str], None]) -> PipelineSettings:
    """A recording must open in every later release, even one that has lost some of its settings."""
    values = copy.deepcopy(recorded)
    while True:
        try:
            return PipelineSettings.model_validate(values)
        except ValidationError as error:
            section, *keys = map(str, error.errors()[0]["loc"])
        if keys and keys[0] in values[section]:
            del values[section][keys[0]]
        else:
            del values[section]
        name = ".".join([section, *keys[:1]])
        warn(f"this release cannot use the recording's setting {name}, so results may differ")


def _at_least_one(frames: Iterator[Frame]) -> Iterator[Frame]:
    first = next(frames, None)
    if first is None:
        raise InputError("there is no radar frame in it")
    return itertools.chain([first], frames)


def _naming(path: str, warn: Callable[[str], None]) -> Callable[[str], None]:
    return lambda message: warn(f"{path}: {message}")
