from collections.abc import Sequence
from typing import Any

from careradar.frames import Frame
from careradar.occupants import Chest, Person
from careradar.records import Record
from careradar.motion.settings import MotionSettings, Mount, Room


class MotionStage:
    def __init__(self, settings: MotionSettings, mount: Mount, room: Room) -> None:
        self.people: Sequence[Person] = ()

    def process(self, frame: Frame, chests: Sequence[Chest]) -> list[Record]:
        return []

    def finish(self, t_s: float) -> list[Record]:
        return []

    def totals(self) -> dict[str, Any]:
        return {}
