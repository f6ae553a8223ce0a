"""Where a body is and how high, from several sightings."""

from collections.abc import Sequence
from typing import NamedTuple

from careradar.motion.track import Sighting

# One dense tick must not outvote the rest.
_HEAVIEST_VOTE = 10.0


class Stance(NamedTuple):
    place: complex
    height_m: float
    top_m: float
    weight: float


def stance_of(sightings: Sequence[Sighting]) -> Stance:
    votes = [min(sighting.weight, _HEAVIEST_VOTE) for sighting in sightings]
    total = sum(votes)
    return Stance(
        sum(vote * one.place for vote, one in zip(votes, sightings, strict=True)) / total,
        _median([one.height_m for one in sightings], votes, total),
        _median([one.top_m for one in sightings], votes, total),
        total,
    )


def _median(values: list[float], votes: list[float], total: float) -> float:
    remaining = total / 2
    for value, vote in sorted(zip(values, votes, strict=True)):
        remaining -= vote
        if remaining <= 0:
            return value
    return max(values)
