"""The steps of setup that use the radar: the empty room, the walk and the marks."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence

from careradar.motion.settings import Zone
from careradar_tools.technician.probe import Probe
from careradar_tools.technician.setup import mount, zones
from careradar_tools.technician.setup.session import Session, number
from careradar_tools.technician.setup.sightings import TICK_S, Cloud, clouds
from careradar_tools.technician.steps import StepError

MARKS = ("bed", "door", "chair", "washroom")
_USUAL_MARKS = ("bed", "door")
_LEAVE_S = 10


def ask_mount(session: Session, height: bool = True, tilt: bool = True) -> None:
    known = session.settings.mount.model_dump(exclude_unset=True)
    if height:
        question = "Height of the radar above the floor, in metres"
        session.ask_setting(question, "mount.height_m", known.get("height_m"), number)
    if tilt:
        question = "How far it points down from level, in degrees"
        session.ask_setting(question, "mount.tilt_deg", known.get("tilt_deg", 0), number)


def replace_zones(session: Session, new: Sequence[Zone], is_old: Callable[[Zone], bool]) -> None:
    kept = [zone for zone in session.settings.room.zones if not is_old(zone)]
    stored = [zone.model_dump(exclude_defaults=True) for zone in (*kept, *new)]
    session.save({"room": {"zones": stored or None}})


class Survey:
    def __init__(self, session: Session, probe: Probe) -> None:
        self._session = session
        self._probe = probe

    def run(self, empty: bool, walk: bool, marks: Sequence[str]) -> None:
        """What the flags do not ask for, a guided setup offers."""
        session = self._session

        def offer(question: str) -> bool:
            return session.guided and session.confirm(question, True)

        # First, so that a fan does not spoil the walk.
        if empty or offer("Learn the empty room? You have 10 s to leave, and stay out for 20 s"):
            session.attempt(self._learn_empty_room)
        if walk or offer("Check the mount by walking towards the radar and away?"):
            session.attempt(self._check_mount)
        for kind in marks or _USUAL_MARKS:
            if marks or offer(f"Mark the {kind} by going there?"):
                session.attempt(functools.partial(self._mark, kind))

    def _clouds(self, with_restless: bool = False) -> Iterator[Cloud]:
        settings = self._session.settings
        ignored = [
            zone
            for zone in settings.room.zones
            if zone.kind == "ignore" and not (with_restless and _is_learnt(zone))
        ]
        return clouds(self._probe.frames(), settings.mount, ignored)

    def _learn_empty_room(self) -> None:
        session = self._session
        session.instruct(f"Leave the room within {_LEAVE_S} s. Leave fans and heaters running.")
        seen = itertools.islice(self._clouds(with_restless=True), round(_LEAVE_S / TICK_S), None)
        found = zones.restless_zones(seen)
        question = "Something moves at {}. Ignore it? A fall there would not be seen"
        accepted = [
            zone for zone in found if session.confirm(question.format(zones.describe(zone)), True)
        ]
        replace_zones(session, accepted, _is_learnt)
        for zone in accepted:
            session.done(f"Ignoring what moves at {zones.describe(zone)}.")
        if not found:
            session.done("Nothing moves in the empty room.")

    def _check_mount(self) -> None:
        session = self._session
        session.instruct("Walk alone from about 1.5 m to 4 m from the radar and back, until told.")
        stated = session.settings.mount
        walk = mount.watch_walk(self._clouds(), stated)
        if "height_m" not in stated.model_fields_set:
            session.done(f"The walk suggests {walk.describe(stated)}. Measure it to be sure.")
            return

        if not walk.agrees_with(stated) and session.guided:
            session.instruct(f"The walk suggests {walk.describe(stated)}. Please measure again.")
            ask_mount(session)
            stated = session.settings.mount
        if not walk.agrees_with(stated):
            raise StepError(
                f"The mount is given as {stated.height_m:g} m and {stated.tilt_deg:g} degrees, but "
                f"the walk suggests {walk.describe(stated)}. Measure both again, and see that the "
                "radar is upright."
            )
        session.done(f"The mount agrees with the walk, which suggests {walk.describe(stated)}.")

    def _mark(self, kind: str) -> None:
        if kind == "bed":
            head = self._place("the head of the bed, and sit or stand at the middle of that end")
            zone = zones.bed_zone(head, self._place("the middle of the foot of the bed"))
        else:
            zone = zones.spot_zone(kind, self._place(f"the {kind}"))
        replace_zones(self._session, [zone], lambda old: old.kind == kind)
        self._session.done(f"The {kind} is at {zones.describe(zone)}.")

    def _place(self, where: str) -> complex:
        self._session.instruct(f"Walk to {where}. Keep still there for {zones.STILL_S + 1} s.")
        return zones.resting_place(self._clouds())


def _is_learnt(zone: Zone) -> bool:
    return zone.kind == "ignore" and zone.name == zones.LEARNT_NAME
