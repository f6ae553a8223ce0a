"""How the host reaches the radar."""

from pathlib import Path
from typing import Literal

from careradar.errors import InputError
from careradar.section import Section
from careradar.sources.text import read_text
from careradar_shared import profiles
from careradar_shared.chirp import ChirpProfile, ProfileError


class SourceSettings(Section):
    """How the host reaches the radar."""

    kind: Literal["board", "radar"] = "board"
    """`board` for a companion board, or `radar` for a radar on the host's own USB."""
    port: str = "auto"
    """The board's port, or the radar's command port. `auto` finds it by USB id; `*` matches."""
    data_port: str = "auto"
    """The radar's data port, when `kind` is `radar`."""
    serial: str | None = None
    """The USB serial number, to tell several boards or radars apart."""
    model: Literal["isk", "aop"] | None = None
    """The radar board. Unset, a companion board keeps what it was flashed with."""
    profile: str | None = None
    """A shipped chirp profile such as `isk-10fps`, or the path of a `.cfg` file."""

    def chosen_model(self, otherwise: str) -> str:
        if self.model is None and self.profile in profiles.NAMES:
            return self.profile.split("-")[0]
        return self.model or otherwise


def load_profile(name_or_path: str) -> ChirpProfile:
    if name_or_path in profiles.NAMES:
        return ChirpProfile(profiles.read(name_or_path))
    if not Path(name_or_path).is_file():
        raise InputError(
            f"the profile '{name_or_path}' is neither a file nor one of {', '.join(profiles.NAMES)}"
        )
    try:
        return ChirpProfile(read_text(Path(name_or_path)))
    except ProfileError as error:
        raise InputError(f"{name_or_path}: {error}") from error
