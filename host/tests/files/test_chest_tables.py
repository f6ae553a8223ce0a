import math

import numpy as np
import pytest

from careradar import InputError

TIMES_S = np.arange(400) / 20
CHEST_MM = 4 * np.sin(math.tau * TIMES_S / 4)


def table(**columns):
    rows = (
        ",".join(f"{value:.6f}" for value in row) for row in zip(*columns.values(), strict=True)
    )
    return "\n".join([",".join(columns), *rows])


def phase_rad(carrier_ghz):
    return 2 * math.tau * CHEST_MM * carrier_ghz / 299.792458


def displacement_mm(frames):
    return [frame.gates[0].displacement_mm[0] for frame in frames]


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"displacement_mm": CHEST_MM}, {}),
        ({"Displacement (µm)": 1000 * CHEST_MM}, {}),
        ({"phase_rad": phase_rad(60)}, {}),
        ({"phase_rad": phase_rad(24)}, {"carrier_ghz": 24}),
        ({"phase_rad": np.angle(np.exp(1j * phase_rad(60)))}, {}),
        ({"phase_deg": np.degrees(phase_rad(60))}, {}),
    ],
    ids=["mm", "micrometres", "phase", "other carrier", "wrapped", "degrees"],
)
def test_displacement_and_phase_come_out_in_millimetres(read, columns, options):
    frames = read(table(t_s=TIMES_S, **columns), **options)

    assert displacement_mm(frames) == pytest.approx(CHEST_MM, abs=1e-5)
    assert (frames[0].sensor.frame_rate_hz, frames[0].sensor.has_points) == (20, False)


def test_channels_pair_up_by_number_whatever_their_order(read):
    ones = np.ones(len(TIMES_S))

    frames = read(table(t_s=TIMES_S, Q10=6 * ones, i0=ones, q2=4 * ones, q0=2 * ones,
                        I10=5 * ones, i2=3 * ones), carrier_ghz=28)  # fmt: skip

    assert frames[0].gates[0].iq.tolist() == [1 + 2j, 3 + 4j, 5 + 6j]
    assert frames[0].sensor.carrier_ghz == 28


def test_uneven_samples_keep_their_own_times(read):
    times_s = np.r_[0, TIMES_S[1:] + np.random.default_rng(1).uniform(-0.012, 0.012, 399)]

    frames = read(table(t_s=times_s, displacement_mm=CHEST_MM))

    assert [frame.t_s for frame in frames] == pytest.approx(times_s, abs=1e-6)
    assert frames[0].sensor.frame_rate_hz == pytest.approx(20, rel=0.01)


def test_times_in_whole_seconds_are_spread_over_their_second(read):
    frames = read(table(t_s=np.floor(TIMES_S), displacement_mm=CHEST_MM))

    assert [frame.t_s for frame in frames] == pytest.approx(TIMES_S)


def test_fps_serves_where_there_are_no_times(read):
    assert read(table(displacement_mm=CHEST_MM), fps=25)[-1].t_s == pytest.approx(399 / 25)


@pytest.mark.parametrize("rows_kept", [True, False], ids=["empty cells", "no rows"])
def test_missing_samples_are_blindness_and_not_a_still_chest(read, rows_kept):
    missing = (TIMES_S >= 5) & (TIMES_S < 15)
    kept = ~missing | rows_kept
    text = table(t_s=TIMES_S[kept], displacement_mm=np.where(missing, np.nan, CHEST_MM)[kept])

    frames = read(text.replace("nan", ""))

    during = [frame for frame in frames if 5 <= frame.t_s < 15]
    assert len(during) >= 20
    assert all(frame.fault and frame.gates is None for frame in during)
    assert next(frame for frame in frames if frame.t_s >= 15).gates[0].rebased


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"displacement_mm": CHEST_MM}, "needs times"),
        ({"t_s": TIMES_S, "displacement": CHEST_MM}, "has no unit"),
        ({"t_s": TIMES_S, "i0": CHEST_MM}, "column i0 has no q0"),
        ({"t_s": TIMES_S, "belt": CHEST_MM}, "the columns are t_s, belt"),
        ({"t_s": 10 * TIMES_S, "displacement_mm": CHEST_MM}, "the rate is 2 Hz"),
        ({"t_s": [0], **{f"{part}{n}": [0] for n in range(257) for part in "iq"}}, "257 channels"),
    ],
)
def test_a_wrong_table_is_refused_with_its_cause(read, columns, cause):
    with pytest.raises(InputError, match=cause):
        read(table(**columns))
