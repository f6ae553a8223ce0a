"""What a reader of one kind of file is given, and what it gives back."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from careradar.errors import InputError
from careradar.frames import Frame
from careradar.sources.limits import CARRIERS_GHZ, CHEST_RATES_HZ, POINT_RATES_HZ
from careradar_shared.chirp import ChirpProfile

DEFAULT_CARRIER_GHZ = 60.0


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a file may not say about itself."""

    fps: float | None = None
    profile: ChirpProfile | None = None
    carrier_ghz: float = DEFAULT_CARRIER_GHZ
    warn: Callable[[str], None] = logging.getLogger("careradar").warning

    def __post_init__(self) -> None:
        if self.fps is not None:
            _check_between("--fps", self.fps, POINT_RATES_HZ[0], CHEST_RATES_HZ[1])
        _check_between("--carrier-ghz", self.carrier_ghz, *CARRIERS_GHZ)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A file's frames, with times that count from its start."""

    frames: Iterator[Frame]
    settings: dict[str, Any] | None = None
    """The pipeline settings that were in force, if the file knows."""
    started_at: datetime | None = None


def _check_between(option: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"{option} must be between {lowest:g} and {highest:g}, not {value:g}")
