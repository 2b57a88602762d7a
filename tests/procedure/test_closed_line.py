"""The closed right bank, and other corridors."""

from datetime import date

import pytest

import allocator
from tests.kit import scenario_of, write_scenario
from tests.procedure.cases import FREE, MONDAY, caps, closure, run, train

BEFORE = {"first_day": date(2026, 7, 1)}


def way(route, toml="", type="GV", **columns):
    return scenario_of([train("a", type, route, **columns)], toml, **BEFORE).requests[0].run.way.point_set


@pytest.mark.parametrize(("day", "bank"), [("2026-07-09", "KNE"), ("2026-07-10", "KAND")])
def test_a_train_takes_the_bank_that_is_open_on_its_days(day, bank):
    assert way("Gremberg 10:00 > Mainz-Bischofsheim", on=day) & {"KNE", "KAND"} == {bank}


def test_a_diverted_train_is_told_so_and_counts_against_the_caps():
    route = "Gremberg 09:00 > Mainz-Bischofsheim 12:00"
    result = run(train("a", "GV", route, 900), train("b", "GV", route))
    assert result.statuses == {"a": "offered", "b": "rejected"}
    assert "around the closure of the right bank" in result["a"].notes


@pytest.mark.parametrize("sign", ["~", ">"])
def test_a_request_that_names_a_closed_place_is_implausible_and_gets_the_diversions(sign):
    route = f" {sign} ".join(["Troisdorf 10:00", "Neuwied 10:50", "Rüdesheim (Rhein) 12:00", "Wiesbaden Hbf 12:30"])
    result = run(train("a", "GV", route))
    assert (result["a"].status, result["a"].decided_by) == ("implausible", "right-bank")
    for words in ("right bank", "2026-07-10 to 2026-12-11", "Neuwied and Rüdesheim", "left bank", "Siegen"):
        assert words in result["a"].reason
    assert result.allocation.unchecked == ()
    proposed = [str(proposal.route) for proposal in result.proposals("a")]
    assert [way(route) & {"KAND", "FBZ"} for route in proposed] == [{"KAND"}, {"FBZ"}]
    assert [run(train("a", "GV", route))["a"].status for route in proposed] == ["offered", "offered"]


def test_no_diversion_is_proposed_to_a_closed_end():
    result = run(train("a", "GV", "Gremberg 10:00 > Neuwied"))
    assert (result["a"].status, result.proposals("a")) == ("implausible", [])
    assert "Begin and end at open places" in result["a"].reason


def test_the_ends_of_a_closed_line_stay_open():
    assert run(train("a", "GV", "Gremberg 10:00 > Troisdorf")).statuses == {"a": "offered"}


@pytest.mark.parametrize(("arrival", "status"), [("23:59", "offered"), ("00:01", "implausible")])
def test_a_train_may_be_on_the_line_until_the_closure_begins(arrival, status):
    request = train("a", "GV", f"Troisdorf 23:00 > Neuwied {arrival}", on="2026-07-09")
    assert run(request, **BEFORE)["a"].status == status


def test_a_way_without_fixed_times_goes_around_a_closure_of_whole_days_only():
    route = "Köln Eifeltor 10:00 > Mainz-Bischofsheim"
    assert "FBZ" in way(route, closure(["KRE", "KAND"]))
    assert "KAND" in way(route, closure(["KRE", "KAND"], "10:00-14:00"))
    assert "KAND" in way(f"{route} 16:00", closure(["KRE", "KAND"]))


def test_a_loser_is_proposed_the_corridor_on_which_it_fits():
    result = run(train("a", "GV", "Köln Eifeltor 10:00 > Mannheim Rbf"), toml=caps(GV=0))
    first, *_ = result.proposals("a", "route")
    assert result["a"].status == "rejected"
    assert "the Sieg line" in first.text and "FBZ" in way(str(first.route))


def test_a_regional_train_is_proposed_no_way_without_its_stops():
    request = train("a", "NV", "KK 10:00 > KB 10:25-10:27 > KKO 11:10-11:12 > FMZ 12:30")
    assert run(request, toml=caps(NV=0)).proposals("a", "route") == []


@pytest.mark.parametrize(
    ("segment", "outcome"), [("R-Flex", ("offered", "alternative")), ("Z-Flex", ("rejected", None))]
)
def test_r_flex_has_agreed_to_another_corridor(segment, outcome):
    request = train("a", "GV", "Köln Eifeltor 10:00 > Mannheim Rbf 14:00", segment=segment, room=FREE)
    offer = run(request, toml=caps(GV=0))["a"]
    assert (offer.status, offer.applied) == outcome


def test_r_flex_keeps_its_corridor_while_it_fits_or_has_a_customer_there():
    fits = train("a", "GV", "Köln Eifeltor 10:00 > Mannheim Rbf 14:00", segment="R-Flex")
    serves = fits | {"route": "Köln Eifeltor 10:00 > Koblenz Hbf 11:30-11:34 > Mannheim Rbf 14:00"}
    assert run(fits)["a"].applied is None
    assert run(serves, toml=caps(GV=0))["a"].status == "rejected"


def test_offers_on_other_ways_read_back_as_the_same_contracts(tmp_path):
    rows = [
        train("diverted", "GV", "Emmerich 03:00 > Basel Bad Rbf"),
        train("flexible", "GV", "Köln Eifeltor 10:00 > Mannheim Rbf 14:00", segment="R-Flex"),
        train("fast", "FV", "Köln Hbf 10:00 > Frankfurt (Main) Hbf", on=MONDAY),
        train("diesel", "GV", "Betzdorf 10:00 > Haiger", traction="diesel"),
    ]
    first = write_scenario(tmp_path / "first", rows, caps(hours=[10, 11, 12], GV=0))
    allocator.allocate(first, jobs=1).write(tmp_path / "out")
    offers = tmp_path / "out" / "offers.csv"
    assert allocator.verify(first, offers) == []
    contracts = scenario_of([], contracts=[offers]).requests
    passed = {request.id: request.run.way.point_set & {"KAND", "FBZ", "EHF", "KSIB"} for request in contracts}
    assert passed == {"diverted": {"KAND"}, "flexible": {"KSIB", "FBZ"}, "fast": {"KSIB"}, "diesel": {"EHF"}}
