"""Where the sensor is, what the room holds, and how motion is judged."""

from typing import Literal

from pydantic import Field

from careradar.section import Section


class Mount(Section):
    height_m: float = Field(default=1.5, ge=0, le=6)
    """Height of the radar above the floor."""
    tilt_deg: float = Field(default=0.0, ge=-90, le=90)
    """How far the radar points down from level."""


class Zone(Section):
    """A rectangle of floor, in room axes: x across, y forward from under the radar."""

    kind: Literal["bed", "chair", "door", "washroom", "ignore"]
    """What the zone is for."""
    name: str = ""
    """A name for people to read."""
    x_m: tuple[float, float]
    """Left and right edges."""
    y_m: tuple[float, float]
    """Near and far edges."""


class Room(Section):
    x_m: tuple[float, float] | None = None
    """Left and right walls. Echoes beyond them are reflections."""
    y_m: tuple[float, float] | None = None
    """Near and far walls."""
    zones: tuple[Zone, ...] = ()
    """Marked areas of the floor."""


class MotionSettings(Section):
    pass
