"""The chirp-level simulators, against closed forms and the independent writer."""

import numpy as np
import pytest

from careradar.motion.settings import Mount
from careradar_shared.chirp import ChirpProfile
from careradar_tools.research.capture.layout import Layout
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.chirps.fmcw import simulated_capture
from careradar_tools.research.chirps.radio import Radio
from careradar_tools.research.chirps.stepped import SteppedRadar
from careradar_tools.simulator import Scatterers, Scene

ACROSS, UP = 0.3, -0.2


class Ball:
    def range_m(self, t_s):
        return 2.5 - 1.2 * t_s

    def scatterers(self, t_s, radar_m):
        direction = np.array([ACROSS, np.sqrt(1 - ACROSS**2 - UP**2), UP])
        positions = radar_m + self.range_m(t_s)[:, None, None] * direction
        return Scatterers(positions, np.ones((len(t_s), 1)))


def scene_of_a_ball(duration_s):
    options = {"noise_db": -40, "furnished": False, "wall_reflection": 0}
    return Scene(Mount(height_m=1.5), duration_s=duration_s, **options).add(Ball())


@pytest.mark.parametrize(("board", "lanes"), [("isk", 2), ("aop", 4)])
def test_fmcw_samples_match_those_of_the_independent_writer(rig, board, lanes):
    radar = rig(board=board, lanes=lanes)
    schedule = Schedule(ChirpProfile(radar.cfg()))
    layout = Layout(schedule, lanes, q_first=lanes == 2)
    ours, theirs = (
        layout.decode(np.frombuffer(content, "<i2"), schedule.bursts[0]).ravel()
        for content in (
            b"".join(simulated_capture(scene_of_a_ball(0.05), schedule, lanes=lanes)),
            radar.capture([(1000, Ball().range_m, ACROSS, UP)], 1, noise=0),
        )
    )
    assert abs(np.vdot(ours, theirs)) > 0.98 * np.linalg.norm(ours) * np.linalg.norm(theirs)


def test_stepped_sweeps_show_range_and_doppler():
    radar = SteppedRadar()
    sweeps = radar.sweeps(scene_of_a_ball(0.2))
    per_step = np.angle(np.vdot(sweeps[0, :-1], sweeps[0, 1:])) / (2 * np.pi)
    per_frame = np.angle(np.vdot(sweeps[:-1], sweeps[1:])) / (2 * np.pi)
    assert per_step * 7.5 == pytest.approx(2.5, abs=0.03)
    assert per_frame * 200 == pytest.approx(-2 * 1.2 * 3.49e9 / 3e8, rel=0.01)


def test_echoes_follow_the_radar_equation():
    positions = np.array([[[0, 1.0, 0], [0, 2.0, 0]]])
    near, far = Radio().amplitudes(Scatterers(positions, np.ones((1, 2))), 0.005, 1e6)[0]
    received_dbm = 10 + 2 * 5 - 3 + 20 * np.log10(0.005) - 30 * np.log10(4 * np.pi)
    assert 20 * np.log10(near) == pytest.approx(received_dbm - (-174 + 60 + 14), abs=0.1)
    assert near / far == pytest.approx(4)
