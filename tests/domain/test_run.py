"""Networks, routes, runs and running times, on a network small enough to check by hand."""

from decimal import Decimal

import pytest

from allocator.domain.network.infrastructure import Line, Point, Tunnel
from allocator.domain.network.network import Network
from allocator.domain.network.preferences import Profile
from allocator.domain.rulebook import RunningTimes
from allocator.domain.run import Run
from allocator.domain.vocabulary import TrafficType
from allocator.domain.ways.planning import Planner, Wish
from allocator.domain.ways.running_times import Estimator
from allocator.formats.requests.route import parse_route, parse_stops

NETWORK = Network(
    "sketch",
    [Point("A", "Au (Sieg)", ("Old",)), *(Point(code, f"{code}ville") for code in "BCDE")],
    [
        Line("1", 100, ((0, "A"), (10_000, "B"), (30_000, "C"))),
        Line("2", None, ((0, "A"), (20_000, "D"), (40_000, "C"))),
    ],
    [Tunnel("T", "1", 12_000, 15_000)],
)
RULE = RunningTimes(share_of_speed=Decimal("0.5"), start_and_stop_min=2)


def run(text):
    return Run.of(parse_route(text, NETWORK)[0], NETWORK)


def estimated(text, speed):
    estimator = Estimator(RULE, TrafficType.GV, speed and Decimal(speed))
    wish = Wish(parse_stops(text, NETWORK), Profile.of(TrafficType.GV), estimator)
    return str(Planner(NETWORK, [], Decimal(3)).plan(wish).run.route)


def test_a_point_goes_by_code_name_or_alias():
    assert [NETWORK.find(text) for text in ("a", "au(sieg)", "OLD", "Au")] == ["A", "A", "A", None]


def test_the_shortest_way():
    assert NETWORK.way("A", "C") == ("A", "B", "C")
    assert NETWORK.way("A", "C", avoiding=frozenset({("B", "C")})) == ("A", "D", "C")
    with pytest.raises(ValueError, match="no way"):
        run("A 10:00 > E 11:00")


def test_tunnel_portals_are_measured_in_the_direction_of_travel():
    assert NETWORK.tracks["B", "C"].tunnels[0][1:] == (2_000, 5_000)
    assert NETWORK.tracks["C", "B"].tunnels[0][1:] == (15_000, 18_000)


def test_times_are_interpolated_from_departure_to_arrival_and_rounded_down():
    timed = run("A 00:00-00:01 > C 00:02:41-00:05")
    assert timed.times(1) == (93, 93)
    assert timed.time_beyond(1, 5_000) == 110


def test_a_point_without_a_time_fixes_the_way():
    timed = run("A 00:00 > D > C 00:40")
    assert (timed.way.points, timed.times(1)) == (("A", "D", "C"), (1200, 1200))


def test_a_loop_is_no_reversal():
    assert run("A 00:00 > B > C 00:30 > D > A 01:00").way.reversals == set()
    assert run("A 00:00 > C 00:30 > A 01:00").way.reversals == {"C"}


def test_spans_leave_out_legs_outside_the_network():
    timed = run("X 00:00 ~ A 00:10 > B 00:20 ~ C 00:30 > B 00:40 ~ Y 02:00")
    assert timed.span == (600, 2400)
    assert timed.spans_on(frozenset(NETWORK.tracks)) == [(600, 1200), (1800, 2400)]


@pytest.mark.parametrize(
    ("shift", "text", "days"),
    [(0, "A 00:00 > B 23:59", 0), (-1, "A 23:59 > B 23:58+1", -1), (1441, "A 00:01 > B 00:00+1", 1)],
)
def test_a_shift_over_midnight_moves_the_running_day(shift, text, days):
    route, later = run("A 00:00 > B 23:59").route.shifted(shift)
    assert (str(route), later) == (text, days)


@pytest.mark.parametrize(
    ("text", "speed", "expected"),
    [
        ("A 10:00 > B > C", 60, "A 10:00 > B 10:22 > C 11:02"),
        ("A > B 10:22 > C", 60, "A 10:00 > B 10:22 > C 11:04"),
        ("A > B > C 00:30", 60, "A 23:28 > B 23:48 > C 00:30"),
        ("A 10:00 > C", 200, "A 10:00 > C 10:38"),
        ("X 09:00 ~ A 10:00 > D", 200, "X 09:00 ~ A 10:00 > D 10:14"),
    ],
)
def test_estimated_times_keep_to_the_lower_of_train_and_line_speed(text, speed, expected):
    assert estimated(text, speed) == expected


def test_a_leg_outside_the_network_cannot_be_estimated():
    with pytest.raises(ValueError, match="outside the network"):
        estimated("A 10:00 ~ X", 80)


def test_without_a_pace_for_its_type_a_train_must_state_its_speed():
    with pytest.raises(ValueError, match="give `speed_kmh`"):
        estimated("A 10:00 > B", None)
