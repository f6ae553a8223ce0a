import pytest

from careradar.errors import InputError
from careradar.settings import load_settings, save_settings, validate_settings

TEXT = """\
# Upstairs
[unit]
id = "bedroom"
name = "Chambre d'Éloïse"

[alarms]
apnea_s = 20  # asked for by the nurse

[[room.zones]]
kind = "bed"
x_m = [-1, 1]
y_m = [1, 3]
"""


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "unit.toml"
    path.write_text(TEXT, encoding="utf-8")
    return path


def problem(path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_settings(path)
    return str(caught.value).replace(str(path), "FILE")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_is_read_however_it_was_saved(path, encoding, newline):
    path.write_text(TEXT, encoding=encoding, newline=newline)
    settings = load_settings(path)
    assert (settings.name, settings.alarms.apnea_s) == ("Chambre d'Éloïse", 20)


def test_the_case_of_keys_and_choices_is_forgiven_and_that_of_names_kept(path):
    path.write_text('[Unit]\nID = "Flat-2"\n[SOURCE]\nModel = "AOP"\nprofile = "AOP-10fps"\n')
    settings = load_settings(path)
    assert settings.unit.id == "Flat-2"
    assert (settings.source.model, settings.source.profile) == ("aop", "aop-10fps")


def test_relative_paths_start_beside_the_file(tmp_path):
    values = {"source": {"profile": "my.cfg"}, "mqtt": {"username": "u", "password_file": "pw"}}
    settings = validate_settings(values, tmp_path)
    assert settings.history_path == tmp_path / "data" / "room" / "history.sqlite"
    assert settings.source.profile == str(tmp_path / "my.cfg")
    assert settings.mqtt.password_file == tmp_path / "pw"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "[alarms]\n\napnoea_s = 9",
            "line 3: alarms.apnoea_s: no such setting; the nearest is apnea_s",
        ),
        ("[alarm]\napnea_s = 20", "line 1: alarm: no such setting; the nearest is alarms"),
        ("[mqtt]\napnea_s = 20", "the nearest is alarms.apnea_s"),
        ("[alarms]\napnea_s = 2", "line 2: alarms.apnea_s: must be greater than or equal to 10"),
        ("[alarms]\napnea_s = 90", "line 1: alarms: apnea_high_s must not be less than apnea_s"),
        ("[alarms]\nblind_s = nan", "line 2: alarms.blind_s: must be"),
        ("[alarms]\nblind_s = true", "line 2: alarms.blind_s: must be a number"),
        ("[alarms]\nblind_s = 1\nBlind_s = 2", "alarms.blind_s: is set twice"),
        ("[alarms]\nblind_s = 1\nblind_s = 2\n", "line 3: not valid TOML: this is set twice"),
        ("", "FILE is empty"),
        ("mount = 2", "line 1: mount: must be a table"),
        (TEXT + '[[room.zones]]\nkind = "sofa"', "line 14: room.zones[2].kind: must be 'bed'"),
        ('[unit]\nid = "../a/#"', "line 2: unit.id: must be up to 64 letters"),
        ('[mqtt]\nprefix = "a/#"', "line 2: mqtt.prefix: must be topic levels"),
        ('[mqtt]\nca_file = "ca.pem"', "url must start with mqtts://"),
        ("[mount]\nheight_m = 2,1", "line 2: not valid TOML: write decimals with a point"),
        ("[unit]\nid = \u201cbed\u201d", "line 2: not valid TOML: use straight quotes"),
        ("[mqtt]\nenabled = True", "line 2: not valid TOML: write true or false"),
        ("version = 2\nnovelty = 1", "version 2 is for a newer careradar"),
    ],
)
def test_a_mistake_is_located_and_explained(path, text, expected):
    assert expected in problem(path, text)


def test_every_mistake_is_reported_at_once(path):
    assert len(problem(path, "[mount]\nhieght_m = 2\ntilt_deg = 200\n").splitlines()) == 2


@pytest.mark.parametrize(
    "line", ['url = "mqtt://u:hunter2@127.0.0.1"', 'password = "hunter2"', "password = hunter2"]
)
def test_a_password_in_the_file_is_refused_and_not_repeated(path, line):
    assert "hunter2" not in problem(path, f"[mqtt]\n{line}\n")


def test_saving_keeps_comments_permissions_and_other_settings(path):
    path.chmod(0o640)
    zone = {"kind": "door", "name": 'a "b"\n[c]', "x_m": (0, 1), "y_m": (3, 4)}
    saved = save_settings(path, {"unit": {"name": None}, "room": {"x_m": (-2, 2), "zones": [zone]}})

    assert saved == load_settings(path)
    assert [zone.name for zone in saved.room.zones] == ['a "b"\n[c]']
    assert (saved.name, saved.alarms.apnea_s, saved.room.x_m) == ("bedroom", 20, (-2, 2))
    assert "# asked for by the nurse" in path.read_text()
    assert path.stat().st_mode & 0o777 == 0o640


def test_a_bad_change_leaves_the_file_alone(path):
    with pytest.raises(InputError, match=r"mount\.height_m"):
        save_settings(path, {"mount": {"height_m": 99}})
    assert path.read_text(encoding="utf-8") == TEXT


def test_a_new_file_states_its_version_and_only_what_was_given(tmp_path):
    path = tmp_path / "new" / "unit.toml"
    save_settings(path, {"mount": {"tilt_deg": 10}})
    assert path.read_text().split() == ["version", "=", "1", "[mount]", "tilt_deg", "=", "10"]
