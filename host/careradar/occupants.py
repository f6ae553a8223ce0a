"""What the vitals and motion stages believe right now, as they tell each other and the alarms."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Chest:
    """The vitals stage's view of one gate."""

    gate_id: int
    range_m: float | None
    state: str
    """`measuring`, or why not."""
    alive: bool
    """Human breathing was found here and nothing since says it left. True through a pause."""
    breathing_per_min: float | None = None
    heart_bpm: float | None = None
    """Both rates are given only when confident and current."""
    pause_start_s: float | None = None
    """When breathing stopped, while the person is still and the signal good; otherwise None."""
    breathing_now: bool = False
    """Breaths are being seen. False means unknown, unless `pause_start_s` is set."""
    waveform_mm: tuple[float, ...] = ()
    """The last second of combined breathing movement, for display."""
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    """Both angles are from the boresight: asin(x / range) and asin(z / range), in sensor axes."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Person:
    """The motion stage's view of one person. Room axes: x across, y forward, from the sensor."""

    id: int
    x_m: float | None = None
    y_m: float | None = None
    height_m: float | None = None
    """Of the body's centre above the floor."""
    range_m: float | None = None
    moving: bool = False
    """Moving too much for vital signs."""
    activity: str = "other"
    zone: str | None = None
    """The kind of zone they are in."""
    gate_id: int | None = None
    """The chest that is theirs."""
    fall_start_s: float | None = None
    """The start of a suspected fall from which they have not been seen to get up."""
    fall_suspected_s: float | None = None
    """When that fall was suspected."""
    on_floor_since_s: float | None = None
    """Since when they have lain on the floor, whether or not a fall was seen."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Distractions:
    """Gates that the motion stage can see are moved by no person."""

    fan_gates: frozenset[int] = frozenset()
    """A sweeping head is as regular as breathing, and its blades alias into a pulse."""
    moving_pet_gates: frozenset[int] = frozenset()
    """The place that a pet leaves would otherwise look like a breathing pause."""


NO_DISTRACTIONS = Distractions()
