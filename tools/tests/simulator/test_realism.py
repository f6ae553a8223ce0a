"""A simulated walker's points beside real ones. `pytest -s` prints the table of the manual."""

import numpy as np

from careradar.frames import DOPPLER, X, Y, Z
from careradar_tools.simulator import Scene, simulated_points

REAL_WALKS = {
    "out-of-box image": "falls/iwr6843-uart-streams/out_of_box_normal.csv.gz",
    "mmGait, 60 GHz": "gait/mmgait/room2_fixed_60ghz_V002.csv.gz",
    "tracking image": "falls/ttsnet-iwr6843aop/h150/*_walk_*.csv.gz",
}
FIGURES = ("points", "stray share", "range spread", "across spread", "height spread", "wobble")


def real_clouds(paths):
    for path in paths:
        rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(6), max_rows=40_000)
        yield from np.split(rows[:, 2:], np.flatnonzero(np.diff(rows[:, 0])) + 1)


def describe(clouds):
    """Over the frames whose densest cluster is 2-4 m away and moves at 0.3 m/s or more."""
    rows = []
    for cloud in clouds:
        if len(cloud) < 3:
            continue
        close = np.linalg.norm(cloud[:, None, :Z] - cloud[None, :, :Z], axis=2) < 0.6
        body = cloud[close[close.sum(axis=1).argmax()]]
        range_m = np.linalg.norm(body[:, :DOPPLER], axis=1)
        if 2 < range_m.mean() < 4 and abs(np.median(body[:, DOPPLER])) >= 0.3:
            across_m = range_m.mean() * np.arctan2(body[:, X], body[:, Y])
            spreads_m = range_m.std(), across_m.std(), body[:, Z].std()
            rows.append([len(cloud), 1 - len(body) / len(cloud), *spreads_m, np.median(body[:, Z])])
    counts, strays, *spreads, heights = np.array(rows).T
    figures = [np.median(counts), strays.mean(), *np.median(spreads, axis=1), heights.std()]
    return dict(zip(FIGURES, figures, strict=True))


def test_simulated_clouds_are_no_kinder_than_real_ones(data):
    real = {
        name: describe(real_clouds(sorted(data.glob(pattern))))
        for name, pattern in REAL_WALKS.items()
    }
    scenes = [Scene(seed=seed) for seed in range(6)]
    for scene in scenes:
        scene.add_person((0, 5)).walk([(0.3, 1.2)]).walk([(0, 5)])
    simulated = {
        name: describe(frame.points for scene in scenes for frame in simulated_points(scene, name))
        for name in ("isk-20fps", "aop-20fps")
    }
    for name, figures in (real | simulated).items():
        print(f"| {name} |", " | ".join(f"{value:.2f}" for value in figures.values()), "|")

    for figures in simulated.values():
        for name, value in figures.items():
            seen = [each[name] for each in real.values()]
            low, high = (1, 1) if name == "points" else (0.8, 2)
            assert low * min(seen) <= value <= high * max(seen), name
