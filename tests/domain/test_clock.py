import pytest

from allocator.domain.clock import DAY, HOUR, Window, clock_text


def test_clock_text():
    assert [clock_text(seconds) for seconds in (0, 3630, DAY + 60, -60)] == ["00:00", "01:00:30", "00:01", "23:59"]


def test_a_window_wraps_over_midnight_and_over_the_week():
    assert Window.parse("Sa-Di 22:00–05:00") == Window(22 * HOUR, 29 * HOUR, frozenset({5, 6, 0, 1}))


@pytest.mark.parametrize("text", ["06:00-06:00", "24:00-01:00", "Xy 06:00-07:00", "6-7", 6])
def test_what_is_no_window(text):
    with pytest.raises(ValueError, match="expected hours"):
        Window.parse(text)


def test_touching_a_window_is_not_overlapping_it():
    window = Window.parse("05:00-22:00")
    assert not window.overlaps_daily(22 * HOUR, DAY + 5 * HOUR)
    assert window.overlaps_daily(22 * HOUR - 1, 23 * HOUR)
    assert window.overlaps_daily(22 * HOUR, DAY + 5 * HOUR + 1)
