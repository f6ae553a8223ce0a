import json


def test_quick_run_fills_every_table(careradar, data):
    result = careradar("evaluate", "motion", "--quick", "--json", "--data", data)
    assert result.returncode == 0, result.stderr

    tables = {table["key"]: table for table in map(json.loads, result.stdout.splitlines())}
    assert {"falls", "false-alarms", "methods", "gait-mocap", "two-walkers"} <= tables.keys()
    for table in tables.values():
        assert table["rows"], table["key"]
        assert {len(row) for row in table["rows"]} == {len(table["columns"])}


def test_missing_set_is_named(careradar, tmp_path):
    result = careradar("evaluate", "motion", "--table", "falls", "--data", tmp_path)

    assert result.returncode == 2
    assert "ttsnet-iwr6843aop" in result.stderr
