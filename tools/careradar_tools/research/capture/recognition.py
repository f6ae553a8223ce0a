"""Finding a capture's layout from its first frames, and naming what does not fit its `.cfg`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from careradar.errors import InputError
from careradar_tools.research.capture import evidence
from careradar_tools.research.capture.layout import Layout, Words
from careradar_tools.research.capture.losses import decode_frame
from careradar_tools.research.capture.schedule import Cube, Schedule

PREVIEW_FRAMES = 16

_BROKEN_SHARE = 0.25
# Four lanes must show the echoes this much better than two, or the commoner layout stands.
_LANE_MARGIN_DB = 0.1
_NOISE_FLATNESS_DB = -1.0
_RANDOM_BYTES_RMS = 8000
_MIRRORED_CENTRE = 0.65

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Wiring:
    """What the user knows of a capture. None leaves it to the `.cfg` file and the samples."""

    lanes: Literal["2", "4"] | None = None
    iq_order: Literal["iq", "qi"] | None = None


class _Trial:
    """The first frames, read in one layout."""

    def __init__(self, layout: Layout, frames: list[list[Cube]]) -> None:
        self.layout = layout
        self.frames = frames
        cube = frames[0][0]
        # Only in this order do samples follow one another as in the file, whatever their count.
        stream = (cube if layout.lanes == 2 else np.moveaxis(cube, 2, 0)).reshape(-1)
        self.samples = evidence.samples_per_chirp(stream, cube.shape[-1])
        self.is_multiple = self.samples % cube.shape[-1] == 0
        self.power = evidence.range_power(
            stream, cube.shape[-1] if self.is_multiple else self.samples
        )
        self.flatness_db = evidence.flatness_db(self.power)


def recognise(preview: bytes, schedule: Schedule, wiring: Wiring, warn: Warn) -> Layout:
    words = np.frombuffer(preview, "<i2", len(preview) // 2)
    choices = [int(wiring.lanes)] if wiring.lanes else [2, 4]
    layouts = [Layout(schedule, lanes, q_first=False) for lanes in choices]
    if len(words) < layouts[0].frame_words:
        raise InputError(
            f"the file's size does not match --radar-cfg: it has {len(preview):,} bytes, "
            f"less than one DCA1000 frame of {layouts[0].describe()}"
        )
    if any(layouts[0].burst_words(burst) % 4 for burst in schedule.bursts):
        raise InputError("--radar-cfg gives an odd number of samples, but two lanes carry pairs")

    trials = [_Trial(layout, frames) for layout in layouts if (frames := _frames(words, layout))]
    if not trials:
        raise InputError("the file begins with zeros where a DCA1000 capture has samples")
    trial = min(trials, key=lambda each: each.flatness_db + _LANE_MARGIN_DB * each.layout.lanes / 2)
    if trial.flatness_db > _NOISE_FLATNESS_DB and words.std() > _RANDOM_BYTES_RMS:
        raise InputError(
            "this is neither a known kind of file nor a DCA1000 capture: "
            "read as samples, it is full-scale noise without an echo"
        )

    _check_chirp_length(trial, warn)
    _check_frame_length(trial)
    q_first = wiring.iq_order == "qi" if wiring.iq_order else _is_q_first(trial, warn)
    return replace(trial.layout, q_first=q_first)


def _frames(words: Words, layout: Layout) -> list[list[Cube]]:
    count = min(len(words) // layout.frame_words, PREVIEW_FRAMES)
    frames = words[: count * layout.frame_words].reshape(count, layout.frame_words)
    return [cubes for frame in frames if (cubes := decode_frame(frame, layout))]


def _check_chirp_length(trial: _Trial, warn: Warn) -> None:
    ramp = trial.layout.schedule.bursts[0].subframe.ramp
    if trial.samples == ramp.samples:
        return
    mismatch = (
        f"the file's chirps seem to have {trial.samples} samples, but the profileCfg in line "
        f"{ramp.line_number} of --radar-cfg has {ramp.samples}"
    )
    if not trial.is_multiple:
        raise InputError(f"{mismatch}; give the configuration that the capture was made with")
    warn(f"{mismatch}. If it is not this capture's configuration, the results are wrong")


def _check_frame_length(trial: _Trial) -> None:
    broken = sum(any(map(evidence.breaks_midway, cubes)) for cubes in trial.frames)
    if broken > max(1, _BROKEN_SHARE * len(trial.frames)):
        raise InputError(
            f"the file's frames do not match the size that --radar-cfg gives, "
            f"{trial.layout.describe()}: in {broken} of the first {len(trial.frames)}, the echoes "
            "jump midway. Check the loops, transmitters, receivers and subframes, and that "
            "lvdsStreamCfg adds no header"
        )


def _is_q_first(trial: _Trial, warn: Warn) -> bool:
    swaps, lanes = trial.layout.schedule.swaps_iq, trial.layout.lanes
    centre = evidence.centre_of_echoes(trial.power)
    if centre is None:
        return swaps and lanes == 2
    if lanes == 4 and swaps:
        # Four-lane captures usually have I first whatever the swap says, so the echoes decide.
        if centre > _MIRRORED_CENTRE:
            warn(
                "read with Q first, which puts the echoes near; if they were far, use --iq-order iq"
            )
        return centre > _MIRRORED_CENTRE

    if (1 - centre if swaps else centre) > _MIRRORED_CENTRE:
        warn(
            f"read with {'Q' if swaps else 'I'} first, as adcbufCfg's swap says, the echoes lie "
            "at the far end of the range. If they should be near, I and Q are exchanged: "
            f"use --iq-order {'iq' if swaps else 'qi'}"
        )
    return swaps
