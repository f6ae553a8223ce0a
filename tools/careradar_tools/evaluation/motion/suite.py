"""The tables of `careradar evaluate motion`."""

from collections.abc import Callable, Iterator

from careradar_tools.evaluation.motion import alarms, falls, gait, methods
from careradar_tools.evaluation.motion.real import RealEvidence
from careradar_tools.evaluation.scoreboard import Context, Table


def run(context: Context) -> Iterator[Table]:
    evidence = RealEvidence(context)
    tables: dict[str, Callable[[], Table]] = {
        "falls": lambda: falls.falls_table(evidence),
        "falls-degraded": lambda: falls.degraded_table(evidence),
        "falls-other": lambda: falls.other_sets_table(evidence),
        "false-alarms": lambda: falls.false_alarms_table(evidence),
        "methods": lambda: methods.methods_table(evidence, context),
        "activity": lambda: methods.activity_table(evidence),
        "alarms": lambda: alarms.alarms_table(context),
        "harmless": lambda: alarms.harmless_table(context),
        "gait-routes": lambda: gait.routes_table(evidence),
        "gait-mocap": lambda: gait.mocap_table(context),
        "gait-scripted": lambda: gait.scripted_table(context),
        "two-walkers": lambda: gait.crossing_table(evidence),
    }
    return (make() for key, make in tables.items() if context.wanted(key))
