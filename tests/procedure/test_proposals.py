from datetime import date

import pytest

from tests.kit import write_rows
from tests.procedure.cases import TUESDAY, WEDNESDAY, andernach, caps, closure, later, run, train


def test_the_nearest_free_time_is_proposed():
    result = run(andernach("a", "10:30", 900), andernach("b", "10:45"))
    first = result.proposals("b", "time")[0]
    assert (first.shift, first.other_id, str(first.route)) == (15, "", "KRE 10:46 > KAND 11:00 > KKO 11:14")
    assert result.proposals("a") == []


def test_moving_one_other_path_comes_first_where_that_deviates_less():
    first, second = run(andernach("a", "10:58", 900), andernach("b", "10:40")).proposals("b", "time")[:2]
    assert (first.shift, first.other_id, first.other_shift) == (0, "a", 2)
    assert (second.shift, second.other_id) == (21, "")  # the next hour, and the headway behind 10:58


@pytest.mark.parametrize(("type", "limit"), [("NV", 60), ("FV", 60), ("GV", 120)])
@pytest.mark.parametrize("beyond", [0, 1])
def test_a_proposed_time_lies_within_one_hour_or_two_for_freight(type, limit, beyond):
    works = closure(["KK", "KKW"], f"02:00-{later('10:00', limit + beyond)}")
    proposals = run(train("a", type, "KK 10:00 > KKW 10:05"), toml=works).proposals("a", "time")
    assert [found.shift for found in proposals] == ([] if beyond else [limit])


@pytest.mark.parametrize(
    ("taken_from", "free"), [(WEDNESDAY, [[date(2026, 7, 21)]]), pytest.param(TUESDAY, [], id="no day fits")]
)
def test_the_days_on_which_it_fits_are_proposed(taken_from, free):
    rival = andernach("a", "10:10", 900, on=taken_from, until=WEDNESDAY)
    result = run(rival, andernach("b", "10:30", on=TUESDAY, until=WEDNESDAY))
    assert [list(found.days) for found in result.proposals("b", "days")] == free


def test_a_shortened_route_stops_before_the_full_section():
    long = train("b", "FV", "KK 09:30 > KRE 10:15-10:16 > KAND 10:30 > KKO 10:44")
    first = run(andernach("a", "10:10", 900), long).proposals("b", "shortened")[0]
    points = [stop.point for stop in first.route.stops]
    assert (first.shift, points[0]) == (0, "KK")
    assert "KAND" not in points


def test_a_shortened_route_is_plausible():
    # Ending at Bonn Hbf would avoid the works, but no long-distance train may turn there.
    request = train("a", "FV", "KK 10:00 > KB 10:25-10:27 > KRE 10:45")
    proposals = run(request, toml=closure(["KB", "KRE"])).proposals("a", "shortened")
    assert "KB" not in [found.route.stops[-1].point for found in proposals]


def test_another_route_is_proposed_around_a_closure():
    result = run(train("a", "GV", "KAU 10:00 > FDIL 11:30", traction="diesel"), toml=closure(["EHF", "ENK"]))
    (proposal,) = result.proposals("a", "route")
    rerouted = train("a", "GV", str(proposal.route), traction="diesel")
    assert [proposal.route.stops[end].point for end in (0, -1)] == ["KAU", "FDIL"]
    assert run(rerouted, toml=closure(["EHF", "ENK"]))["a"].status == "offered"


def test_the_two_shortest_of_three_other_routes_are_proposed(tmp_path):
    lengths = {"W": 20, "X": 21, "Y": 22, "Z": 23}  # of the line from A through this point to B
    write_rows(tmp_path / "points.csv", [{"code": code, "name": f"Point {code}"} for code in "ABWXYZ"])
    places = [(via, km, point) for via, end in lengths.items() for km, point in [(0, "A"), (10, via), (end, "B")]]
    write_rows(tmp_path / "kilometres.csv", [{"line": via, "km": km, "point": point} for via, km, point in places])
    keys = {"network": str(tmp_path), "rulebooks": ["db-infrago"], "toml": closure(["A", "W"])}
    proposals = run(train("a", "GV", "A 10:00 > B 10:20"), **keys).proposals("a", "route")
    assert [str(found.route) for found in proposals] == ["A 10:00 > X > B 10:21", "A 10:00 > Y > B 10:22"]


def test_a_tied_request_gets_proposals_too():
    result = run(andernach("a", "10:10"), andernach("b", "10:45"))
    (waiting,) = (id for id, shift in result.shifts.items() if shift is None)
    assert result.proposals(waiting, "time")


def test_each_proposal_is_feasible_on_its_own():
    holders = {"a": "10:58", "before": "09:40", "freight": "11:01"}
    toml = caps(hours=[12], FV=0)

    def holder(id, shift=0):
        type = "GV" if id == "freight" else "FV"
        return andernach(id, later(holders[id], shift), 900, type)

    loser = train("b", "FV", "KK 09:40 > KRE 10:25-10:26 > KAND 10:40 > KKO 10:54", until=TUESDAY)
    proposals = run(*map(holder, holders), loser, toml=toml).proposals("b")
    assert {found.kind for found in proposals} == {"time", "days", "shortened", "route"}
    for found in proposals:
        accepted = train("b", "FV", str(found.route), on=found.days.first, until=found.days.last)
        others = [holder(id, found.other_shift if id == found.other_id else 0) for id in holders]
        assert run(accepted, *others, toml=toml).having("offered") == {"b", *holders}
