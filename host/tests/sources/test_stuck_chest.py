import numpy as np

import careradar


def test_a_chest_table_stuck_at_one_value_is_a_technical_alarm_and_no_apnea(tmp_path):
    t_s = np.arange(0, 150, 0.05)
    noise_mm = np.random.default_rng(1).normal(0, 0.01, len(t_s))
    chest_mm = np.where(t_s < 60, 2 * np.sin(2 * np.pi * t_s / 4) + noise_mm, 0.5)
    path = tmp_path / "stuck.csv"
    np.savetxt(path, np.c_[t_s, chest_mm], delimiter=",", header="t_s,displacement_mm", comments="")

    alarms = [record for record in careradar.analyze(path) if record["type"] == "alarm"]

    assert {(alarm["kind"], alarm["code"]) for alarm in alarms} == {("technical", "frozen_map")}
    assert alarms[0]["t_s"] < 71
