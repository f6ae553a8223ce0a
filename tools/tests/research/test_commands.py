"""Raw captures from the command line, and that nothing else pays for them."""

import json
import subprocess
import sys

import numpy as np
import pytest

from careradar_tools.evaluation.raw import peer, published


def test_analyze_finds_vital_signs_and_a_walk(rig, careradar, tmp_path):
    def chest_m(t_s):
        return (
            1.5 + 0.002 * np.sin(2 * np.pi * 0.25 * t_s) + 0.00015 * np.sin(2 * np.pi * 1.1 * t_s)
        )

    radar = rig(bursts=(((1, 4), 16, 32),), lanes=4, swap=0)
    (tmp_path / "radar.cfg").write_text(radar.cfg())
    (tmp_path / "rest.bin").write_bytes(radar.capture([(800, chest_m, 0.1, 0)], 600))
    (tmp_path / "walk.bin").write_bytes(
        radar.capture([(300, lambda t_s: 4.5 - 0.8 * t_s, 0, 0)], 80)
    )

    done = careradar(
        "analyze", "rest.bin", "walk.bin", "--radar-cfg", "radar.cfg", "--json", cwd=tmp_path
    )
    assert (done.returncode, done.stderr) == (0, "")
    records = [json.loads(line) for line in done.stdout.splitlines()]

    def median(name):
        return np.median([record[name] for record in records if record.get(name) is not None])

    assert median("breathing_per_min") == pytest.approx(15, abs=0.5)
    assert median("heart_bpm") == pytest.approx(66, abs=2)
    assert median("speed_mps") == pytest.approx(0.8, abs=0.05)


def test_a_unit_does_not_load_the_research_code():
    script = (
        "import sys, careradar.service.host, careradar_tools.cli as cli; cli.build_app();"
        "print([name for name in sys.modules if name.startswith('careradar_tools.research')])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "[]"


def test_the_published_cases_of_three_scatterers_come_out_exactly():
    rows = [row for row in published.case_rows() if row[0].startswith(("three", "enhanced"))]
    assert len(rows) == 4
    assert [ours for _, _, ours in rows] == [true for _, true, _ in rows]


@pytest.mark.filterwarnings("ignore:the matrix subclass")
@pytest.mark.skipif(not peer.has_peer(), reason='needs openradar: pip install ".[peers]"')
def test_the_front_end_agrees_with_openradar():
    found = peer.compare(0.5)
    assert found.samples_equal
    assert found.spectrum_error < 1e-5
    assert found.points_shared > 0.98
    assert found.azimuth_error_deg < 1.5


@pytest.mark.slow
def test_the_suite_runs(data, careradar):
    done = careradar("evaluate", "raw", "--quick", "--json", "--data", data)
    assert done.returncode == 0, done.stderr
    assert all(json.loads(line)["rows"] for line in done.stdout.splitlines())
