"""Each walk in a recording, with its gait figures."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from careradar.records import Record
from careradar_tools.research.limbs.strides import Swing, asymmetry, find_swings, typical
from careradar_tools.research.limbs.survey import Survey
from careradar_tools.research.limbs.tracks import Tracks, find_walks

_ALIASED = "the radar's span of speeds is too narrow for feet at this pace: shorten its chirps"
_UNSEEN = "no swing of a foot stood out: walk nearer, straight towards the radar or away from it"


@dataclass(frozen=True, kw_only=True)
class LimbWalk(Record):
    """Times and peaks are the mean of each foot's median. Asymmetries are percentages."""

    type: ClassVar[str] = "limb_walk"

    start_s: float
    duration_s: float
    direction: str
    speeds: str
    """`ground`, or `radial` when the radar's height was not given."""
    torso_speed_mps: float
    peak_foot_speed_mps: float | None
    step_time_s: float | None
    swing_time_s: float | None
    stance_time_s: float | None
    step_time_asymmetry: float | None
    swing_time_asymmetry: float | None
    foot_speed_asymmetry: float | None
    reason: str | None
    """Why there are no swings."""
    swings: list[dict[str, Any]]
    tracks: dict[str, list[float]]


@dataclass(frozen=True)
class Walk:
    tracks: Tracks
    swings: list[Swing]
    over_ground: bool

    def record(self) -> LimbWalk:
        tracks, swings = self.tracks, self.swings
        return LimbWalk(
            t_s=tracks.t_s[-1],
            start_s=tracks.t_s[0],
            duration_s=tracks.t_s[-1] - tracks.t_s[0],
            direction="away" if tracks.direction > 0 else "towards",
            speeds="ground" if self.over_ground else "radial",
            torso_speed_mps=float(np.nanmedian(tracks.torso_mps)),
            peak_foot_speed_mps=typical(swings, "peak_mps"),
            step_time_s=typical(swings, "step_s"),
            swing_time_s=typical(swings, "swing_s"),
            stance_time_s=typical(swings, "stance_s"),
            step_time_asymmetry=asymmetry(swings, "step_s"),
            swing_time_asymmetry=asymmetry(swings, "swing_s"),
            foot_speed_asymmetry=asymmetry(swings, "peak_mps"),
            reason=None if swings else _ALIASED if tracks.feet_alias else _UNSEEN,
            swings=[vars(swing) | {"swing_s": swing.swing_s} for swing in swings],
            tracks={
                name: getattr(tracks, name).tolist()
                for name in ("t_s", "range_m", "torso_mps", "foot_mps")
            },
        )


def measure_walks(survey: Survey, mount_height_m: float | None) -> list[Walk]:
    return [
        Walk(tracks, find_swings(tracks), over_ground=mount_height_m is not None)
        for tracks in find_walks(survey, mount_height_m)
    ]
