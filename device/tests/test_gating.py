import numpy as np


def bins_of(room, frame):
    return sorted(round(gate.range_m / room.range_step_m) for gate in frame.gates)


def test_furniture_and_noise_open_no_gate(maps):
    room = maps(30)
    room.add(10, 20_000)
    room.add(35, 500)

    assert not any(frame.gates for frame in room.frames())


def test_two_people_are_found_within_seconds_beside_stronger_furniture(maps):
    room = maps(20)
    room.add(12, 500, room.breathing_mm(14, 4))
    room.add(30, 30, room.breathing_mm(20, 2))
    room.add(21, 20_000)

    assert {tuple(bins_of(room, frame)) for frame in room.frames()[100:]} == {(12, 30)}


def test_a_gate_holds_through_a_long_pause_while_a_fan_runs(maps):
    room = maps(130)
    pausing = (room.t_s > 30) & (room.t_s < 120)
    room.add(12, 300, room.breathing_mm(14, 4) * ~pausing)
    room.add(25, 100, room.breathing_mm(33, 1))

    frames = room.frames()[200:]

    chest = {(gate.id, gate.range_m) for f in frames for gate in f.gates if gate.range_m < 2}
    assert len(chest) == 1
    assert all(bins_of(room, frame) == [12, 25] for frame in frames)


def test_a_gate_does_not_flit_between_two_bins_of_one_chest(maps):
    room = maps(60)
    breathing_mm = room.breathing_mm(14, 4)
    room.add(12, 300 + 30 * np.sin(room.t_s / 3), breathing_mm)
    room.add(14, 300, breathing_mm)

    assert len({tuple(bins_of(room, frame)) for frame in room.frames()[200:]}) == 1


def test_a_gate_follows_its_person_to_a_bin_nearby(maps):
    room = maps(60)
    breathing_mm = room.breathing_mm(14, 4)
    room.add(12, 300 * (room.t_s < 30), breathing_mm)
    room.add(14, 300 * (room.t_s >= 30), breathing_mm)

    frames = room.frames()

    assert (bins_of(room, frames[500]), bins_of(room, frames[-1])) == ([12], [14])
    assert frames[500].gates[0].id == frames[-1].gates[0].id
    assert sum(frame.gates[0].rebased for frame in frames[500:]) == 1


def test_someone_passing_leaves_no_gate_behind(maps):
    room = maps(45)
    passing = (room.t_s > 5) & (room.t_s < 7)
    room.add(20, 300 * passing, 40 * room.t_s)

    frames = room.frames()

    assert frames[8 * 20].gates
    assert not frames[-1].gates


def test_a_repeated_map_is_a_fault_and_never_a_still_chest(maps):
    room = maps(20)
    room.add(12, 300, room.breathing_mm(14, 4))
    room.values[300:] = room.values[299]

    frames = room.frames()

    assert frames[299].gates
    assert all(frame.gates is None for frame in frames[300:])
    assert {frame.fault.code for frame in frames[303:]} == {"frozen_map"}


def test_a_map_that_lost_one_byte_is_not_measured(maps):
    room = maps(10)
    room.add(12, 300, room.breathing_mm(14, 4))
    packets = room.packets()
    cut_at = 150 * len(packets) // 200 + 200

    frames = room.frames(packets[:cut_at] + packets[cut_at + 1 :])

    assert [index for index, frame in enumerate(frames) if frame.gates is None] == [0, 150]
