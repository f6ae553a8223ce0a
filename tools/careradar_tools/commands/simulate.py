import math
import shlex
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.progress import Progress

from careradar.errors import InputError
from careradar_shared import profiles
from careradar_shared.antennas import MODELS
from careradar_shared.chirp import ChirpProfile
from careradar_tools.console import progress

if TYPE_CHECKING:
    from careradar_tools.simulator import Scene

_LONGEST_S = 24 * 3600


class Format(StrEnum):
    RECORDING = "recording"
    UART = "uart"
    POINTS = "points"
    CHEST = "chest"
    DCA1000 = "dca1000"


_NEED_PROFILE = (Format.UART, Format.DCA1000)


def command(
    story: Annotated[
        str | None, typer.Argument(help="A story's name. Without one, they are listed.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A .crr, .bin or .csv file; add .gz to compress it."),
    ] = None,
    file_format: Annotated[
        Format | None, typer.Option("--format", help="By default, as the file's ending says.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same data.")] = 0,
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Cut the story short, or let it run on.")
    ] = None,
    profile: Annotated[
        str,
        typer.Option(metavar="NAME|FILE", help=f"{', '.join(profiles.NAMES)}, or a .cfg file."),
    ] = profiles.NAMES[0],
    model: Annotated[
        str | None, typer.Option(metavar="|".join(MODELS), help="By default, the profile's.")
    ] = None,
    mocap: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play motion capture instead of a story.")
    ] = None,
) -> None:
    """Make a recording of a simulated room, with its truth in FILE.truth.json.

    Example: careradar simulate fall --out fall.crr
    """
    from careradar_tools.simulator import saving, stories

    if story is None and mocap is None and out is None:
        width = max(map(len, stories.STORIES))
        for name, tell in stories.STORIES.items():
            print(f"{name:{width}}  {tell.__doc__}")
        return

    scene = _scene(story, mocap, seed)
    if out is None:
        raise InputError(f"name the file to write, as in --out {story or 'mocap'}.crr")
    if not out.name or out.is_dir():
        raise InputError(f"{out} is a folder; name a file")
    if duration is not None:
        if not 1 <= duration <= _LONGEST_S:
            raise InputError(f"--duration must be from 1 to {_LONGEST_S} seconds")
        scene.duration_s = duration
    kind = file_format or saving.kind_of(out)
    if model not in (None, *MODELS):
        raise InputError(f"there is no radar model '{model}'; choose from {', '.join(MODELS)}")
    chirps = _profile(profile)

    with progress() as bars:
        pieces = _contents(scene, kind, chirps, model, bars)
        saving.save(scene, out, pieces, chirps if kind in _NEED_PROFILE else None)
    print(f"Wrote {scene.duration_s:.0f} s to {out}, and its truth to {saving.truth_path(out)}.")
    print(f"Read it with: {_analyze_command(scene, out, kind, chirps)}")


def _scene(story: str | None, mocap: Path | None, seed: int) -> "Scene":
    from careradar_tools.simulator import MotionClip, stories

    if mocap is not None:
        if story is not None:
            raise InputError("give a story or --mocap, not both")
        return stories.performance(MotionClip.read(mocap), seed)
    if story not in stories.STORIES:
        problem = "name a story" if story is None else f"there is no story '{story}'"
        raise InputError(f"{problem}; choose from {', '.join(stories.STORIES)}")
    return stories.STORIES[story](seed)


def _profile(name_or_path: str) -> ChirpProfile:
    from careradar.sources.files import read_profile

    if name_or_path in profiles.NAMES:
        return ChirpProfile(profiles.read(name_or_path))
    if not Path(name_or_path).exists():
        raise InputError(
            f"--profile {name_or_path} is neither a file nor one of {', '.join(profiles.NAMES)}"
        )
    return read_profile(name_or_path)


def _contents(
    scene: "Scene", kind: str, profile: ChirpProfile, model: str | None, bars: Progress
) -> Iterable[bytes]:
    from careradar.sources.local_firmware import capture_frames
    from careradar_tools.research.capture.schedule import Schedule
    from careradar_tools.research.chirps.fmcw import simulated_capture
    from careradar_tools.simulator import playback, saving

    frames = math.ceil(1e3 * scene.duration_s / profile.frame_period_ms)
    if kind == Format.DCA1000:
        bursts = simulated_capture(scene, Schedule(profile), model)
        return bars.track(bursts, frames * len(profile.subframes), description="Simulating")

    _, model = playback.resolve_profile(profile, model)
    packets = playback.simulated_packets(scene, profile, model)
    shown = bars.track(packets, frames, description="Simulating")
    if kind == Format.UART:
        return shown
    return saving.encoded(kind, scene, capture_frames(shown, profile, model), profile)


def _analyze_command(scene: "Scene", out: Path, kind: str, profile: ChirpProfile) -> str:
    from careradar_tools.simulator.saving import profile_path

    words = ["careradar", "analyze", str(out)]
    if kind in _NEED_PROFILE:
        words += ["--radar-cfg", str(profile_path(out))]
    if kind == Format.POINTS:
        words += ["--fps", f"{1e3 / profile.frame_period_ms:g}"]
    if kind in (*_NEED_PROFILE, Format.POINTS):
        words += ["--mount-height", f"{scene.mount.height_m:g}"]
        words += ["--mount-tilt", f"{scene.mount.tilt_deg:g}"]
    if kind == Format.CHEST and (subframe := profile.map_subframe()):
        words += ["--carrier-ghz", f"{subframe.ramp.centre_ghz:.2f}"]
    return shlex.join(words)
