"""Signals that no chest makes must give sound records, and never an exception."""

import json

import numpy as np
import pytest


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_damaged_tables_are_survived(chest, as_iq, run_table, seed):
    random = np.random.default_rng(seed)
    t_s, mm = chest(random.uniform(1, 30), rate_hz=random.choice([10, 13, 20, 50, 240]))
    values = as_iq(mm, random.choice([1, 2, 5])) if seed % 2 else mm[:, None]
    values = values * 10.0 ** random.choice([-12, 0, 0, 12])
    kept = np.ones(len(t_s), dtype=bool)
    for _ in range(random.integers(1, 5)):
        start = random.integers(len(t_s))
        rows = slice(start, start + int(len(t_s) * random.random() ** 3) + 1)
        damage = random.integers(6)
        if damage < 3:
            values[rows, random.integers(values.shape[1]) :] = (np.nan, 0, 1e9)[damage]
        elif damage == 3:
            kept[rows] = random.random(len(t_s))[rows] < random.random()
        elif damage == 4:
            values[rows] = np.round(values[rows].real)
        else:
            values[rows] = t_s[rows, None]
    kept[:5] = True
    t_s = np.round(t_s, 1) if seed % 10 == 0 and t_s[1] > 0.06 else t_s

    records = run_table(t_s[kept], values[kept]).of("vitals")
    json.dumps(records, allow_nan=False)
    for record in records:
        has_rate = record["breathing_per_min"] is not None or record["heart_bpm"] is not None
        assert has_rate == (record["state"] == "measuring") or record["state"] == "pause"
