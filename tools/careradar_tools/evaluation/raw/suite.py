"""The tables of the `raw` suite."""

from collections.abc import Callable, Iterator

from careradar_tools.console import warn
from careradar_tools.evaluation.raw import classifier, limbs, mocap, peer, physics, published
from careradar_tools.evaluation.scoreboard import Context, Evidence, Table
from careradar_tools.research.activity.classifier import ACTIVITIES
from careradar_tools.research.limbs.methods import METHODS
from careradar_tools.research.limbs.plot import save_plot
from careradar_tools.research.limbs.survey import survey
from careradar_tools.research.limbs.walks import measure_walks

_THROUGH_THE_SIMULATOR: Evidence = "real physiology through the simulator"
_FOROUGHIAN = (
    "F. Foroughian, *Non-Contact Techniques for Human Vital Sign Detection and Gait Analysis* "
    "(2021)"
)
_ABEDI = "H. Abedi, *Autonomous Radar-based Gait Monitoring System* (2023)"
_TRANGE = (
    "A. Trange, *FMCW mmWave Radar for Detection of Pulse, Breathing and Fall within Home Care* "
    "(2021)"
)


def run(context: Context) -> Iterator[Table]:
    if context.wanted("raw-front-end") and not peer.has_peer():
        warn('the table raw-front-end needs openradar, and is left out: pip install ".[peers]"')
    for key, make in _TABLES.items():
        if context.wanted(key) and (make is not _front_end or peer.has_peer()):
            yield make(key, context)


def _front_end(key: str, context: Context) -> Table:
    found = peer.compare(0.5 if context.quick else 3.5)
    return Table(
        key,
        "The front end against openradar",
        "simulation",
        f"{found.frames} frames of a walker on the default profile, as two-lane bytes. Both decode "
        "them, take both FFTs, remove clutter, run the profile's two CFAR tests and aim a Capon "
        "beam. openradar 1.0.1 (PreSense) scans azimuth only, and ours elevation too. Ours leaves "
        "out the traces of slow drift, which are most of openradar's extra detections. Times are "
        "CPU time on one x86-64 core, the least of five runs.",
        ("figure", "value"),
        [
            ("decoded samples are equal", "yes" if found.samples_equal else "no"),
            ("largest difference of spectra, as a share of the peak", found.spectrum_error),
            ("our detections that openradar has, %", 100 * found.points_shared),
            ("openradar's detections that we have, %", 100 * found.peer_points_shared),
            ("median azimuth difference at the strongest, degrees", found.azimuth_error_deg),
            ("ours, ms a frame", found.ours_ms),
            ("openradar, ms a frame", found.peer_ms),
            ("times as fast", found.peer_ms / found.ours_ms),
            ("both subframes and the firmware, ms a frame", found.whole_path_ms),
            ("times real time", found.frame_ms / found.whole_path_ms),
        ],
    )


def _limbs(key: str, context: Context) -> Table:
    walks = mocap.held_out_walks(context.data, 1 if context.quick else None)
    plots = []
    if context.plots:
        found = survey(next(iter(limbs.RADARS.values()))(walks[0].scene))
        plots.append("raw-micro-doppler.png")
        tracked = measure_walks(found, mocap.MOUNT.height_m)
        save_plot(found, tracked, "a motion-capture walk, simulated", context.plots / plots[0])
    return Table(
        key,
        "Limb tracking against motion capture",
        _THROUGH_THE_SIMULATOR,
        f"{len(walks)} walks from the {mocap.CREDIT}, with "
        f"{sum(len(walk.heel_strikes_s) for walk in walks)} model-labelled heel strikes, smoothed "
        "at 10 Hz and played before a radar 1 m high: half towards it and half away, 1.5 m at the "
        "nearest. None of them served in development, though their walkers may have. Each step is "
        "scored singly. The torso is midway between pelvis and neck, and a foot is its ankle. The "
        "targets are 0.05 m/s, 10 % and 20 ms for torso, peak foot speed and step time.",
        limbs.COLUMNS,
        limbs.rows(walks, methods=("combined",) if context.quick else (*METHODS,)),
        plots,
    )


def _simulators(key: str, context: Context) -> Table:
    return Table(
        key,
        "The point-level simulator against physics",
        "simulation",
        "The same scenes as the fast simulator draws them, and as the front end finds them in "
        "simulated chirps; both then take the firmware and the pipeline. Offsets are median and "
        "median deviation. The fast simulator is fitted to real point clouds. The chirp-level "
        "body is 22 ideal points without floor echoes, so its cloud is sparser and sharper.",
        ("figure", *physics.SIMULATORS),
        physics.simulator_rows(context.quick),
    )


def _mocap_gait(key: str, context: Context) -> Table:
    return Table(
        key,
        "The unit's gait figures against physics",
        _THROUGH_THE_SIMULATOR,
        "The `walk` records of the unit's own pipeline on the default profile, for the "
        "motion-capture walks above. They last only a few steps.",
        ("points from", "walks found", "speed RMS, m/s", "with steps", "mean step time RMS, ms"),
        physics.mocap_gait_rows(mocap.held_out_walks(context.data, 1 if context.quick else None)),
    )


def _gait_trials(key: str, context: Context) -> Table:
    return Table(
        key,
        "Published gait trials, simulated",
        "simulation",
        f"One 4 m walk a trial at 100 steps a minute, laid out as in {_ABEDI}, through the unit's "
        "pipeline. The true speed is the steady one, between the first step and the last. "
        "The published figures are from real people, so they are context and no contest.",
        ("trial", "points from", "speed error, m/s", "steps", "step length error, cm", "published"),
        physics.trial_rows(context.quick),
    )


def _cases(key: str, context: Context) -> Table:
    return Table(
        key,
        "Published cases",
        "simulation",
        f"From {_FOROUGHIAN}, with its 3-4 GHz stepped-frequency radar, and from Abedi. Our "
        "jointed walker stands in for the Boulic model, at a cycle of 1.346 / sqrt(speed / hip "
        "height) seconds. Abedi's home slope gives 6.0 cm bins; the printed 6.49 cm needs "
        "40 MHz/µs.",
        ("case", "published or true", "ours"),
        published.case_rows(),
    )


def _nearest_poles(key: str, context: Context) -> Table:
    return Table(
        key,
        "Published limb errors",
        "simulation",
        "Foroughian's score: the distance in m/s from a joint's true speed to the nearest pole, "
        "summed over six instants; here six times the mean over all. The truth picks the pole, so "
        "this flatters a method that gives many, and `careradar limbs` never works this way. The "
        "published pairs are block processing, then the short-time method (arm) or a single tone "
        "(walk), on other data.",
        ("part", *METHODS, "single tone", "published"),
        published.nearest_pole_rows(context.quick),
    )


def _classifier(key: str, context: Context) -> Table:
    rows, overall = classifier.act_rows(1 if context.quick else 20)
    return Table(
        key,
        "The range-Doppler classifier",
        "simulation",
        "Trained on simulation only, and scored here by the same simulator with new people, rooms "
        f"and seeds, which flatters it. A window is clear when only one answer is right. {overall} "
        f"On real radar, {_TRANGE} found 85 % of falls at 2 % false positives (ROC area 0.99), "
        "and Abedi's GRU named 86 % of an unseen person's activities.",
        ("act", "clips called a fall", "clear windows right, %"),
        rows,
    )


def _classifier_on_mocap(key: str, context: Context) -> Table:
    return Table(
        key,
        "The classifier on motion capture",
        _THROUGH_THE_SIMULATOR,
        "Windows given each name, for the CMU clips that last over 3 s, on the default profile. "
        "It was trained on no motion capture, and these clips hold no fall.",
        ("clip", "clips", *ACTIVITIES),
        classifier.mocap_rows(context.data, 1 if context.quick else None),
    )


_TABLES: dict[str, Callable[[str, Context], Table]] = {
    "raw-front-end": _front_end,
    "raw-limbs": _limbs,
    "raw-simulators": _simulators,
    "raw-mocap-gait": _mocap_gait,
    "raw-gait-trials": _gait_trials,
    "raw-cases": _cases,
    "raw-nearest-poles": _nearest_poles,
    "raw-classifier": _classifier,
    "raw-classifier-mocap": _classifier_on_mocap,
}
