"""What the station needs of a unit's messages. Newer units may add fields and values."""

from typing import Annotated

from pydantic import AfterValidator, AwareDatetime, BaseModel

from careradar.alarms.records import PRIORITIES

_Priority = Annotated[str, AfterValidator(lambda name: name if name in PRIORITIES else "high")]


class AlarmReport(BaseModel):
    id: str
    kind: str
    state: str
    priority: _Priority
    reason: str
    time: AwareDatetime
    start_time: AwareDatetime | None = None
    revision: int = 1
    active: bool | None = None
    acknowledged: bool = False
    test: bool = False
    code: str | None = None


class Doing(BaseModel):
    activity: str
    zone: str | None = None


class StatusReport(BaseModel):
    time: AwareDatetime
    name: str
    home: str | None = None
    alarms: list[AlarmReport]
    fault: str | None
    activities: list[Doing] | None
