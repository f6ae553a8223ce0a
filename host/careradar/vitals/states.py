"""Why a second has a reading, or has none. The values are public."""

from enum import StrEnum


class State(StrEnum):
    MEASURING = "measuring"
    """At least one of the two rates is given."""
    WARMING_UP = "warming_up"
    MOVING = "moving"
    WEAK_SIGNAL = "weak_signal"
    PAUSE = "pause"
    """Breathing has stopped. The heart rate may still be given."""
    AMBIGUOUS = "ambiguous"
    """Two people are too close in range to be told apart."""
    NO_SIGNAL = "no_signal"
    NO_PERSON = "no_person"
