import pytest
from hypothesis import given
from hypothesis import strategies as st

from careradar.sources.frame_clock import FrameClock


def times(numbers):
    clock = FrameClock(period_s=1.0)
    return [clock.tick(number) for number in numbers]


@pytest.mark.parametrize(
    ("numbers", "expected_s"),
    [
        ([5, 6, 8], [0, 1, 3]),
        ([0xFFFFFE, 0xFFFFFF, 0, 1], [0, 1, 2, 3]),
        ([900, 901, 1, 2], [0, 1, 2, 3]),
        ([1, 2, 259, 4, 5], [0, 1, 2, 3, 4]),
        ([1, 2, 102, 103], [0, 1, 2, 102]),
    ],
    ids=["a lost frame", "wrap", "restart", "one corrupt number", "a gap that the next confirms"],
)
def test_time_follows_the_counter_only_where_it_can_be_trusted(numbers, expected_s):
    assert times(numbers) == expected_s


@given(st.lists(st.integers(0, 0xFFFFFF) | st.integers(0, 20), min_size=2))
def test_time_always_moves_forward(numbers):
    result = times(numbers)

    assert result == sorted(set(result))


def test_a_gap_that_has_already_passed_as_blind_time_is_not_counted_twice():
    clock = FrameClock(period_s=1.0)
    clock.tick(1)
    clock.pass_time(50)

    assert [clock.tick(51), clock.tick(52)] == [51, 52]
