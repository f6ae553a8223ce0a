"""The one causal path from frames to records, for live, replayed and simulated input alike."""

from collections.abc import Iterable, Iterator

from careradar.alarms.settings import AlarmSettings
from careradar.alarms.stage import AlarmStage
from careradar.frames import Frame
from careradar.motion.settings import MotionSettings, Mount, Room
from careradar.motion.stage import MotionStage
from careradar.records import Record, Summary
from careradar.section import Section
from careradar.vitals.settings import VitalsSettings
from careradar.vitals.stage import VitalsStage


class PipelineSettings(Section):
    """Everything that decides what is found in a stream of frames."""

    mount: Mount = Mount()
    room: Room = Room()
    vitals: VitalsSettings = VitalsSettings()
    motion: MotionSettings = MotionSettings()
    alarms: AlarmSettings = AlarmSettings()


class Pipeline:
    def __init__(self, settings: PipelineSettings | None = None) -> None:
        settings = settings or PipelineSettings()
        self.vitals = VitalsStage(settings.vitals)
        self.motion = MotionStage(settings.motion, settings.mount, settings.room)
        self.alarms = AlarmStage(settings.alarms)
        self._first_s: float | None = None
        self._now_s = 0.0
        self._frames = 0
        self._blind_s = 0.0

    def process(self, frame: Frame) -> list[Record]:
        if self._first_s is None:
            self._first_s = frame.t_s
        elif frame.fault is not None:
            self._blind_s += frame.t_s - self._now_s
        self._now_s = frame.t_s
        self._frames += frame.fault is None

        # Vitals sees the people of the previous frame, which breaks the circle between the two.
        return [
            *self.vitals.process(frame, self.motion.people, self.motion.distractions),
            *self.motion.process(frame, self.vitals.chests),
            *self.alarms.process(frame, self.motion.people, self.vitals.chests),
        ]

    def finish(self) -> list[Record]:
        """Close whatever is pending at the end of a recording, and sum it up."""
        now_s = self._now_s
        records = [
            *self.vitals.finish(now_s),
            *self.motion.finish(now_s),
            *self.alarms.finish(now_s),
        ]
        totals = {
            "frames": self._frames,
            "blind_s": self._blind_s,
            **self.vitals.totals(),
            **self.motion.totals(),
            **self.alarms.totals(),
        }
        duration_s = now_s - (self._first_s or 0.0)
        return [*records, Summary(t_s=now_s, duration_s=duration_s, totals=totals)]

    def run(self, frames: Iterable[Frame]) -> Iterator[Record]:
        for frame in frames:
            yield from self.process(frame)
        yield from self.finish()
