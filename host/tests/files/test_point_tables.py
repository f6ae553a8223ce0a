import csv
import gzip
import re

import numpy as np
import pytest

from careradar import InputError

HEADER = "frame,t_s,x,y,z,doppler,snr"
# Two points a frame at 10 frames/s. Frames 10 to 14 are empty, and so have no rows.
ROWS = [
    f"{frame},{frame / 10:.1f},{-0.25 * point:.2f},{2 + frame / 100:.2f},0.5,-0.75,12.5"
    for frame in (*range(10), *range(15, 30))
    for point in (1, 2)
]
BODY = "\n".join(ROWS) + "\n"
CLEAN = f"{HEADER}\n{BODY}"


def with_times(write, title="t_s"):
    rows = (row.split(",")[1:] for row in ROWS)
    lines = (",".join([write(float(t_s)), *rest]) for t_s, *rest in rows)
    return "\n".join([f"{title},x,y,z,doppler,snr", *lines])


def around_midnight(t_s):
    return f"23:59:{59 + t_s:04.1f}" if t_s < 1 else f"00:00:{t_s - 1:04.1f}"


SAVED_FORMS = {
    "gzip": gzip.compress(CLEAN.encode()),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Windows code page": f"Küche\n{CLEAN}".encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "space after commas": CLEAN.replace(",", ", "),
    "semicolons, decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "capitals": CLEAN.upper(),
    "title": f"Kitchen, 3 March\n\n{CLEAN}",
    "Excel's separator line": f"sep=,\n{CLEAN}",
    "numpy's header": f"# {CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "header repeated": "\n".join([HEADER, *ROWS[:20], HEADER, *ROWS[20:]]),
    "row of units": f"frame,time,x,y,z,doppler,snr\n,s,m,m,m,m/s,dB\n{BODY}",
    "common names": f"Frame Number,Timestamp,X (m),Y [m],Z,Velocity,SNR (dB)\n{BODY}",
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "pandas' index": "\n".join([f",{HEADER}", *(f"{n},{row}" for n, row in enumerate(ROWS))]),
    "late start": with_times(lambda t_s: f"{t_s + 500:.1f}"),
    "milliseconds": with_times(lambda t_s: f"{1000 * t_s:.0f}", "time_ms"),
    "seconds since 1970": with_times(lambda t_s: f"{1.9e9 + t_s:.1f}", "timestamp"),
    "milliseconds since 1970": with_times(lambda t_s: f"{1.9e12 + 1e3 * t_s:.0f}", "timestamp"),
    "ISO times": with_times(lambda t_s: f"2031-03-01T08:00:{t_s:06.3f}+01:00", "time"),
    "local dates": with_times(lambda t_s: f"01/03/2031 8:00:{t_s:04.1f} PM", "time"),
    "clock past midnight": with_times(around_midnight, "time"),
}


def test_rows_become_frames_and_empty_frames_are_put_back(read):
    frames = read(CLEAN)

    assert [frame.t_s for frame in frames] == pytest.approx(np.arange(30) / 10)
    assert [len(frame.points) for frame in frames] == [2] * 10 + [0] * 5 + [2] * 15
    assert frames[0].points.tolist() == [[-0.25, 2, 0.5, -0.75, 12.5], [-0.5, 2, 0.5, -0.75, 12.5]]
    assert (frames[0].sensor.frame_rate_hz, frames[0].sensor.has_chests) == (10, False)


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_table_as_people_save_it_gives_the_clean_frames(read, exactly, warnings, form):
    assert exactly(read(SAVED_FORMS[form])) == exactly(read(CLEAN))
    assert warnings == []


def test_columns_in_any_order_and_unit_with_unknown_doppler(read):
    frames = read("z_mm,note,y_cm,t_s,x\n500,a,200,0,1\n500,b,210,0.1,1\n")

    np.testing.assert_allclose(frames[1].points, [[1, 2.1, 0.5, np.nan, np.nan]])


def test_fps_makes_the_frame_number_the_clock(read):
    assert read(CLEAN, fps=20)[-1].t_s == pytest.approx(29 / 20)


def test_fps_serves_where_the_time_column_is_empty(read):
    untimed = re.sub(r"(?m)^(\d+),[\d.]+", r"\1,", CLEAN)

    assert read(untimed, fps=5)[-1].t_s == pytest.approx(29 / 5)
    with pytest.raises(InputError, match="--fps"):
        read(untimed)


def test_a_table_too_sparse_to_show_its_rate_takes_it_from_fps(read):
    sparse = "t_s,x,y,z\n0,0,1,0\n7,0,1,0\n12,0,1,0\n"

    assert len(read(sparse, fps=10)) == 121
    with pytest.raises(InputError, match="--fps"):
        read(sparse)


def test_a_row_without_a_position_marks_an_empty_frame(read, warnings):
    frames = read(CLEAN + "40,4.0,,,,,\n")

    assert (frames[-1].t_s, len(frames[-1].points), warnings) == (4, 0, [])


def test_a_point_with_half_a_position_is_left_out_with_a_warning(read, warnings):
    assert len(read(CLEAN + "30,3.0,1,,1,0,0\n")[-1].points) == 0
    assert "line 52: points that lack x, y or z" in warnings[0]


def test_frames_stamped_in_bursts_are_spread_evenly(read):
    frames = read("t_s,frame,x,y,z\n" + "".join(f"{n // 20},{n},0,1,0\n" for n in range(200)))

    assert frames[0].sensor.frame_rate_hz == 20
    assert [frame.t_s for frame in frames] == pytest.approx(np.arange(200) / 20)


def test_a_clock_that_restarts_goes_on_with_a_warning(read, warnings):
    frames = read(CLEAN + BODY)

    assert [frame.t_s for frame in frames] == pytest.approx(np.arange(60) / 10)
    assert "line 52: time goes back" in warnings[0]


def test_a_last_line_cut_short_is_left_out_with_a_warning(read, warnings):
    assert len(read(CLEAN + "30,3.0,0.2")) == 30
    assert "line 52 is cut short" in warnings[0]


def test_a_frame_that_straddles_two_blocks_of_rows_stays_whole(read):
    rows = (f"{frame},{frame / 10},0,1,0,0,0" for frame in range(150) for _ in range(97))

    assert {len(frame.points) for frame in read("\n".join([HEADER, *rows]))} == {97}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER, "header but no rows"),
        (BODY, "no header line"),
        ("t_s,x,y\n0,1,2\n", "there is no z"),
        ("x,y,z\n0,1,2\n", "needs a t_s or frame column"),
        ("t_s,x,y,z\n0,0,1,\n0.1,0,1,\n", "column z has no values"),
        ("t_s,x,y,z,x\n0,0,1,0,0\n", "two columns are named 'x'"),
        ("t_s,x (ft),y,z\n0,0,1,0\n", "the unit of 'x (ft)'"),
        ("t_s,x,y,z\n0,100,2000,0\n0.1,100,2000,0\n", "not in metres"),
        ("time,x,y,z\n0,0,1,0\n50,0,1,0\n100,0,1,0\n", "name it t_ms"),
        ("t_s,x,y,z\n0,0,1,0\n0,0,2,0\n", "only one instant"),
        ('t_s,x,y,z\n0,"1,234",1,0\n0.1,1,1,0\n', "decimal comma or a thousands separator"),
        (CLEAN + "30,3.0,oops,1,1,0,0\n", "line 52: x is 'oops'"),
        (CLEAN + "30,,1,1,1,0,0\n", "line 52: t_s has no value"),
        (CLEAN + "30,3,0,1,5,1,5,0,0\n", "line 52 has 9 cells"),
        (CLEAN + "30,1e9,1,1,1,0,0\n", "line 52: time jumps"),
        ("\n".join([HEADER, *reversed(ROWS)]), "not in time order"),
        (CLEAN + "30,3.0,1,1,1,0,0\n" * 5001, "limit of 5000 points"),
        ("t_s,x,y,z\n0,0,1,0\n0.00001,0,1,0\n", "outside the limits"),
    ],
    ids=lambda value: value[:30],
)
def test_a_wrong_table_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(content)


@pytest.mark.parametrize(
    ("name", "fps", "rate_hz"),
    [
        ("falls/ttsnet-iwr6843aop/h150/S1_fall_01.csv.gz", None, 18.2),
        ("falls/timestamped-4hz/fall_001.csv.gz", None, 3.8),
        ("falls/three-direction-clips/S2_walk_07.csv.gz", 10, 10),
        ("falls/iwr1642-2d-doppler/fall_001.csv.gz", 10, 10),
        ("falls/iwr6843-uart-streams/out_of_box_fall.csv.gz", None, 10),
        ("activity/radhar/walk_30.csv.gz", None, 30),
        ("activity/mars-kinect/S1_a.csv.gz", 10, 10),
        ("gait/mmgait/room2_fixed_60ghz_V002.csv.gz", None, 10),
    ],
)
def test_real_tables_keep_every_point_and_show_their_radars_rate(data, read, name, fps, rate_hz):
    with gzip.open(data / name, "rt") as file:
        ranges_m = [float(row["y"]) for row in csv.DictReader(file)]

    frames = read(data / name, fps=fps)

    np.testing.assert_allclose(np.concatenate([f.points[:, 1] for f in frames]), ranges_m, 1e-6)
    assert frames[0].sensor.frame_rate_hz == pytest.approx(rate_hz, rel=0.04)
    assert frames[0].t_s == 0
    assert (np.diff([frame.t_s for frame in frames]) >= 0).all()
