"""Every estimator on every set, through the product's own causal stage."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from statistics import median

import numpy as np

from careradar.vitals import registry
from careradar.vitals.settings import VitalsSettings
from careradar_tools.evaluation.scoreboard import Cell, Context, Evidence, Table
from careradar_tools.evaluation.vitals import pauses, peers, recordings, scenes
from careradar_tools.evaluation.vitals.scoring import TOLERANCE, Method, Score, product
from careradar_tools.evaluation.vitals.trials import Sign, Trial

SWEEP_ROOMS = 30
INSERTED_PAUSES = 24

_REPLAYED: Evidence = "real physiology through the simulator"
_UNITS = {"breathing": "per min", "heart": "bpm"}
_CONFIDENCE_EDGES = (0.5, 0.7, 0.9, 1.01)
_PHASE_CREDIT = "Recorded by the owner of JackLeeLJJ/mmwave_vital_sign."


@dataclass(frozen=True)
class _Set:
    key: str
    title: str
    evidence: Evidence
    method: str
    signs: tuple[Sign, ...]
    trials: Callable[[], Iterable[Trial]]
    compared: bool = True
    """Whether the other estimators and the peers are scored too."""


def _sets(context: Context) -> list[_Set]:
    data, quick = context.data, context.quick
    stride = 20 if quick else 1
    return [
        _Set(
            "paced",
            "Paced breathing",
            "real radar",
            "40 recordings at 12 to 30 a minute, as I/Q tables of eight subcarriers, against the "
            "paced rate from 45 s on. Recorded by Yao Zheng's student group, University of Hawaii.",
            ("breathing",),
            lambda: recordings.paced_breathing(data, stride),
        ),
        _Set(
            "uwb",
            "UWB radar with a belt",
            "real radar",
            "One recording, as an I/Q table of the chest's range bin, against the spectral peak "
            "of the belt's last 30 s, from 50 s on. Recorded by the owner of "
            "GIRAFFE-YIN/Respiratory-signal-extraction-based-on-UWB-radar.",
            ("breathing",),
            lambda: recordings.uwb_with_belt(data),
        ),
        _Set(
            "ecg",
            "Chest phase with an ECG",
            "real radar",
            "25 recordings of two people at 80 Hz, against the mean R-R rate of the last 20 s, "
            f"from 30 s on. {_PHASE_CREDIT}",
            ("heart",),
            lambda: recordings.phase_with_ecg(data, stride),
        ),
        _Set(
            "ecg_20fps",
            "The same at the unit's 20 frames a second",
            "real radar",
            f"Every fourth sample of those recordings. {_PHASE_CREDIT}",
            ("heart",),
            lambda: recordings.phase_with_ecg(data, stride, rate_hz=20),
            compared=False,
        ),
        _Set(
            "ecg_replayed",
            "The same played slower and faster",
            "real radar",
            "Those recordings at 0.6 and 2 times their speed, which gives 36 to 51 and 120 to "
            f"170 bpm. A real slow or fast heart does not stretch in this way. {_PHASE_CREDIT}",
            ("heart",),
            lambda: itertools.chain(
                *(recordings.phase_with_ecg(data, stride, x) for x in (0.6, 2))
            ),
            compared=False,
        ),
        _Set(
            "clips",
            "Ten-second clips of heart motion",
            "real radar",
            "36 clips of 12 people, two in atrial fibrillation, with the breathing already "
            "removed; one reading at the end of each, against the ECG's mean rate. Recorded and "
            "labelled by Yuqin Yuan and co-authors.",
            ("heart",),
            lambda: recordings.cardiac_clips(data, stride),
        ),
        _Set(
            "belt",
            "Real belts and ECGs through the firmware",
            _REPLAYED,
            "Two people's belts and R peaks (NeuroKit2's example data, by Dominique Makowski and "
            "contributors) drive a chest at 1.5 m. References are the counted breaths of the last "
            "30 s and beats of the last 20 s, from 30 s on.",
            ("breathing", "heart"),
            lambda: itertools.islice(
                scenes.belt_and_ecg(data, 45 if quick else np.inf), 1 if quick else 2
            ),
        ),
        _Set(
            "sweep",
            "Simulated sweep",
            "simulation",
            f"{SWEEP_ROOMS} seated people across 6 to 40 breaths of 0.8 to 12 mm, 35 to 180 "
            "beats of 0.1 to 0.4 mm, and 0.6 to 4 m, through the firmware, from 30 s on.",
            ("breathing", "heart"),
            lambda: scenes.sweep(2 if quick else SWEEP_ROOMS),
            compared=False,
        ),
        _Set(
            "sweep_10fps",
            "Simulated sweep at 10 frames a second",
            "simulation",
            "12 people across the same ranges, with the fallback profile.",
            ("breathing", "heart"),
            lambda: scenes.sweep(2 if quick else 12, "isk-10fps", seed=1),
            compared=False,
        ),
    ]


def run(context: Context) -> Iterator[Table]:
    ours: list[tuple[_Set, Sign, Score]] = []
    for one in _sets(context):
        if context.wanted(one.key):
            for sign, scores in _score_set(one).items():
                ours.append((one, sign, next(score for score in scores.values() if score)))
                yield _rate_table(one, sign, scores, context)
    if ours and context.wanted("confidence"):
        yield _confidence_table(ours)
    yield from _event_tables(context)


def _methods(one: _Set, sign: Sign) -> dict[str, Method | None]:
    default = getattr(VitalsSettings(), f"{sign}_estimator")
    methods: dict[str, Method | None] = {f"`{default}` (default)": product(default)}
    if one.compared:
        names = registry.HEART if sign == "heart" else registry.BREATHING
        methods |= {f"`{name}`": product(name) for name in names if name != default}
        methods |= peers.methods(sign)
    return methods


def _score_set(one: _Set) -> dict[Sign, dict[str, Score | None]]:
    methods = {sign: _methods(one, sign) for sign in one.signs}
    scores = {
        sign: {name: Score() if method else None for name, method in methods[sign].items()}
        for sign in one.signs
    }
    for trial in one.trials():
        for sign in one.signs:
            for name, method in methods[sign].items():
                if method and (score := scores[sign][name]):
                    score.add(trial, sign, method)
    return scores


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _rate_table(one: _Set, sign: Sign, scores: dict[str, Score | None], context: Context) -> Table:
    ours = next(score for score in scores.values() if score)
    people = sorted(set(ours.people))
    people = people if 1 < len(people) <= 4 else []
    columns = ["method", f"MAE, {_UNITS[sign]}", "coverage, %", f"within {TOLERANCE[sign]:g}, %"]
    columns += [f"{person}: {what}" for person in people for what in ("MAE", "coverage")]
    columns.append("CPU, ms/s")

    rows: list[list[Cell]] = []
    for name, score in (scores | {"constant guess": ours.constant_guess()}).items():
        if score is None:
            rows.append([f"{name} (not installed; see `make peers`)", *[None] * (len(columns) - 1)])
            continue
        row: list[Cell] = [name, score.mae(), _percent(score.coverage())]
        row.append(_percent(score.share_within(TOLERANCE[sign])))
        for person in people:
            row += [score.mae(person), _percent(score.coverage(person))]
        rows.append([*row, 1e3 * score.cpu_s / score.signal_s if score.signal_s else None])

    plots = []
    if context.plots and (baseline := scores.get("plain FFT")):
        from careradar_tools.evaluation.vitals.plots import bland_altman

        plots.append(f"vitals-{one.key}-{sign}.png")
        bland_altman(
            {"default": ours, "plain FFT": baseline}, _UNITS[sign], context.plots / plots[0]
        )
    first_s = median(ours.first_readings_s)
    timing = f" The default's first reading came after a median of {first_s:g} s." * (
        first_s < np.inf
    )
    both = len(one.signs) > 1
    title = f"{one.title}: {sign}" if both else one.title
    return Table(one.key, title, one.evidence, one.method + timing, columns, rows, plots)


def _confidence_table(ours: list[tuple[_Set, Sign, Score]]) -> Table:
    rows: list[list[Cell]] = []
    for sign, tolerance in TOLERANCE.items():
        scores = [score for one, its, score in ours if its == sign and one.evidence == "real radar"]
        errors = np.abs([error for score in scores for error in score.errors()])
        confidences = np.array([value for score in scores for value in score.confidences])
        for low, high in itertools.pairwise(_CONFIDENCE_EDGES):
            right = errors[(confidences >= low) & (confidences < high)] <= tolerance
            share = 100 * float(right.mean()) if len(right) else None
            rows.append([sign, f"{low:g} to {min(high, 1):g}", len(right), share])
    method = (
        "All readings of the default on the real recordings above. "
        "Right means within 2 breaths or 5 beats a minute."
    )
    columns = ["rate", "confidence", "readings", "right, %"]
    return Table("confidence", "Confidence", "real radar", method, columns, rows)


def _event_tables(context: Context) -> Iterator[Table]:
    data, quick = context.data, context.quick
    credit = (
        "The chest follows a sleep-apnea patient (Rigney, Goldberger and others, Santa Fe set B)."
    )
    if context.wanted("inserted_pauses"):
        yield Table(
            "inserted_pauses",
            "Inserted pauses",
            _REPLAYED,
            f"{credit} Pauses of 10 to 90 s are put into stretches that have none of their own.",
            ["inserted", "found", "both edges within 3 s", "median worse edge, s", "other pauses"],
            [pauses.inserted_pauses(data, 1 if quick else INSERTED_PAUSES)],
        )
    if context.wanted("own_pauses"):
        yield Table(
            "own_pauses",
            "The patient's own pauses",
            _REPLAYED,
            f"{credit} Nobody has scored these events, so they are compared with model-labelled "
            "dips of blood oxygen up to 45 s after an event's end. The last column is how often "
            "a dip follows any moment at all.",
            ["minutes", "events", "followed by a dip", "dips", "after an event", "by chance, %"],
            [pauses.own_pauses(data, quick)],
        )
    if context.wanted("night"):
        yield Table(
            "night",
            "Normal sleep",
            "simulation",
            "Eight sleepers for an hour each, who turn over and fidget every quarter of an hour, "
            "through the firmware and the whole pipeline. Any alarm or event is false. The rule "
            "that tells stirring from lying on the floor was set with these nights in view.",
            ["hours", "alarms", "pauses", "shallow", "breathing given, %", "heart given, %"],
            [pauses.quiet_nights(*((1, 60) if quick else (8, 3600)))],
        )
