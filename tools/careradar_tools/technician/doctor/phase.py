"""The radar's own phase errors, seen on a reflector that does not move."""

from itertools import pairwise

import numpy as np

from careradar.frames import Floats
from careradar_tools.technician.doctor.finding import Verdict, failed, passed, skipped
from careradar_tools.technician.doctor.observation import Observation, Stream

# A heartbeat turns the phase by about half a radian.
_MAX_NOISE_RAD = 0.08
_MIN_STEP_RAD = 0.1
_STEP_DEVIATIONS = 5
# The chip recalibrates for temperature now and then; only steps that recur imitate a pulse.
_MAX_STEPS = 2
_FRAMES_PER_FURTHER_STEP = 400
_MIN_CHANGES = 40
_DEVIATION_PER_MEDIAN = 1.4826
_NO_REFLECTOR = skipped("No steady reflector was in view: stand a metal pan 2 m from the radar.")


def phase_noise(seen: Observation, stream: Stream) -> Verdict:
    changes = _changes_rad(stream)
    if len(changes) < _MIN_CHANGES:
        return _NO_REFLECTOR
    noise_rad = _deviation(changes) / np.sqrt(2)
    detail = f"A static reflector's phase varies by {1000 * noise_rad:.0f} mrad."
    if noise_rad > _MAX_NOISE_RAD:
        return failed(
            f"{detail} Above {1000 * _MAX_NOISE_RAD:.0f}, it hides the heartbeat.",
            "Fix the radar firmly to a solid wall, away from machines that hum, and try another "
            "supply. Nobody should move during the test.",
        )
    return passed(detail)


def calibration_steps(seen: Observation, stream: Stream) -> Verdict:
    changes = _changes_rad(stream)
    if len(changes) < _MIN_CHANGES:
        return _NO_REFLECTOR
    sizes = np.abs(changes - np.median(changes))
    steps = sizes[sizes > max(_MIN_STEP_RAD, _STEP_DEVIATIONS * _deviation(changes))]
    if len(steps) == 0:
        return passed(f"The phase took no step in {len(changes)} frames.")
    detail = (
        f"The phase took {len(steps)} steps of about {np.median(steps):.2f} rad "
        f"in {len(changes)} frames."
    )
    if len(steps) <= max(_MAX_STEPS, len(changes) / _FRAMES_PER_FURTHER_STEP):
        return passed(detail)
    return failed(
        detail,
        "Steps once a second can pass for a pulse of 60. Let the radar warm up for ten minutes, "
        "out of draughts, and test again; if they stay, distrust its heart rate.",
    )


def _changes_rad(stream: Stream) -> Floats:
    """From each frame to the next, over all antennas."""
    return np.angle(
        [
            np.vdot(earlier, later)
            for earlier, later in pairwise(stream.references)
            if earlier is not None and later is not None
        ]
    )


def _deviation(values: Floats) -> float:
    """The standard deviation, unmoved by a few steps."""
    return _DEVIATION_PER_MEDIAN * float(np.median(np.abs(values - np.median(values))))


CHECKS = (phase_noise, calibration_steps)
