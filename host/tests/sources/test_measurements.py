import struct

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from careradar.frames import Sensor
from careradar.sources.local_firmware import capture_frames
from careradar.sources.measurements import MeasurementReader
from careradar_shared import link

metres = st.floats(-30, 30, width=32)


def measurement(number, *sections):
    parts = [struct.pack("<BH", kind, len(body)) + body for kind, body in sections]
    return struct.pack("<I", number) + b"".join(parts)


@given(rows=st.lists(st.tuples(metres, metres, metres, metres), max_size=30))
def test_points_cross_the_link_to_the_millimetre(ti_packet, rows):
    points = np.array(rows, "<f4").reshape(-1, 4)
    side_info = struct.pack("<hh", 153, 400) * len(rows)

    (frame,) = capture_frames([ti_packet(1, [(1, points.tobytes()), (7, side_info)])], None, fps=10)

    np.testing.assert_allclose(frame.points[:, :4], points, atol=0.00075)
    np.testing.assert_allclose(frame.points[:, 4], 15.3)


def test_a_point_that_is_not_a_number_is_dropped_and_missing_snr_is_unknown(ti_packet):
    points = np.array([[np.nan, 1, 1, 0], [1, 2, 3, 0]], "<f4")

    (frame,) = capture_frames([ti_packet(1, [(1, points.tobytes())])], None, fps=10)

    np.testing.assert_allclose(frame.points, [[1, 2, 3, 0, np.nan]], rtol=1e-6)


def test_lost_frames_become_blind_time():
    reader = MeasurementReader(Sensor(20))

    frames = [frame for number in (1, 2, 62, 63) for frame in reader.read(measurement(number))]

    blind = [frame for frame in frames if frame.fault]
    assert {frame.fault.code for frame in blind} == {"lost_frames"}
    assert max(np.diff([frame.t_s for frame in frames])) <= 0.5
    assert round(frames[-1].t_s, 3) == 3.1


def test_a_section_of_a_later_firmware_is_skipped():
    sections = (200, b"new"), (link.SECTION_POINTS, struct.pack("<5h", 1000, 2000, 0, 0, 10))

    (frame,) = MeasurementReader(Sensor(20)).read(measurement(1, *sections))

    assert len(frame.points) == 1


@given(st.lists(st.tuples(st.integers(0, 8), st.binary(max_size=60)), max_size=4))
def test_any_sections_give_a_frame_or_are_counted(sections):
    reader = MeasurementReader(Sensor(20))

    assert len(reader.read(measurement(1, *sections))) + reader.malformed == 1


@given(tlvs=st.lists(st.tuples(st.sampled_from([1, 2, 4, 7, 1020]), st.binary()), max_size=5))
def test_any_tlvs_give_only_located_points(ti_packet, tlvs):
    (frame,) = capture_frames([ti_packet(1, tlvs)], None, fps=10)

    assert np.isfinite(frame.points[:, :3]).all()
