"""A difference from the base is caused by the change, never by the search."""

import pytest

from allocator.formats.scenario.loading import load_scenario
from tests.kit import write_scenario
from tests.procedure.cases import FREE, Result, andernach, caps, closure, table, train

# These six freight trains can be placed equally well in many ways, and so can the tie.
CROWD = [andernach(f"g{n}", "15:30", 100 + n, "GV", room=FREE) for n in range(6)]
TIE = [andernach("x", "18:10"), andernach("y", "18:20")]
CONFLICT = [andernach("a", "10:10", 900), andernach("b", "10:30")]


@pytest.fixture
def what_if(tmp_path):
    """Gives the results of a base and of a what-if on it, which must not depend on being handed the base's."""

    def run(base_requests, toml="", requests=()):
        path = write_scenario(tmp_path, base_requests, table("[settings]", borrowing=False))
        if requests:
            (tmp_path / "more").mkdir()
            write_scenario(tmp_path / "more", list(requests))
            toml = f'requests = ["more/requests.csv"]\n{toml}'
        (tmp_path / "what-if.toml").write_text(f'extends = "{path.name}"\nname = "What if"\n{toml}', encoding="utf-8")
        base, scenario = Result(load_scenario(path)), load_scenario(tmp_path / "what-if.toml")
        result = Result(scenario, base=base.worked)
        assert Result(scenario).offers == result.offers
        return base, result

    return run


def changed(base, result):
    def outcome(offer):
        return offer and (offer.status, offer.shift, offer.capacity)

    return {id for id in base.offers | result.offers if outcome(base.offers.get(id)) != outcome(result.offers.get(id))}


def test_no_change_gives_no_difference(what_if):
    base, result = what_if(CROWD + TIE + CONFLICT)
    assert result.offers == base.offers


@pytest.mark.parametrize(
    "toml",
    [
        pytest.param(table("[[caps]]", section="KRE-KKOLN", hours=[10], type="FV", add=1), id="cap added to"),
        pytest.param(caps(hours=[10], FV=2), id="cap set"),
        pytest.param(table("[settings]", borrowing=True), id="setting"),
    ],
)
def test_a_change_that_lets_one_train_in(what_if, toml):
    base, result = what_if(CONFLICT, toml)
    assert (changed(base, result), result["b"].status) == ({"b"}, "offered")


@pytest.mark.parametrize(
    "toml",
    [
        pytest.param('switch_off = ["KRE-KKOLN"]', id="rule switched off"),
        pytest.param("[rulebook.rhine-2026]\nfirst_day = 2026-07-21", id="validity"),
    ],
)
def test_a_change_that_lifts_the_cap(what_if, toml):
    assert what_if(CONFLICT, toml)[1].having("offered") == {"a", "b"}


def test_a_cap_changes_in_one_direction_only(what_if):
    assert not changed(*what_if(CONFLICT, table("[[caps]]", section="KKOLN-KRE", hours=[10], type="FV", add=1)))


def test_a_tolerance_can_change(what_if):
    toml = table("[rulebook.rhine-2026.extended_tolerances.congested-passenger]", minutes=19)
    base, result = what_if([CONFLICT[0], andernach("b", "10:40", room=FREE)], toml)
    assert (base["b"].shift, result["b"].shift) == (20, None)


def test_a_threshold_can_change(what_if):
    toml = table("[rulebook.rhine-2026.bans.customer-stop.trains.long_stop]", over_min=6)
    base, result = what_if([train("a", "GV", "KRE 10:00 > KBRO 10:10-10:16 > KKO 10:40")], toml)
    assert (base["a"].status, result["a"].status) == ("implausible", "offered")


@pytest.mark.parametrize(("day", "lost"), [("2026-07-20", {"a", "b"}), ("2026-07-21", set())])
def test_a_section_can_close_for_some_dates_and_hours(what_if, day, lost):
    toml = closure(["KRE", "KSIZ"], "09:00-10:00") + f"first_day = {day}\nlast_day = {day}\n"
    assert changed(*what_if(CONFLICT + CROWD, toml)) == lost


def test_a_withdrawn_request_leaves_its_path_to_the_next_and_changes_nothing_else(what_if):
    base, result = what_if(CROWD + TIE + CONFLICT, 'withdraw = ["a"]')
    assert (changed(base, result), result["b"].status) == ({"a", "b"}, "offered")


@pytest.mark.parametrize("id", ["b", "new"])
def test_a_request_is_added_or_replaces_the_one_with_its_id(what_if, id):
    base, result = what_if(CROWD + TIE + CONFLICT, requests=[andernach(id, "10:30", 1000)])
    assert (changed(base, result), result[id].status) == ({"a", id}, "offered")


@pytest.mark.parametrize(("mover", "room"), [("a", (3, 0)), ("a", (0, 3)), ("b", (3, 0)), ("b", (0, 3))])
def test_of_equally_good_results_the_one_nearest_to_the_base_is_taken(what_if, mover, room):
    # The base forces one of four equally good placements. The what-if allows all four.
    fees = {"a": 200, "b": 100}
    forced = [andernach(id, "10:30", fee, "GV", room=room if id == mover else (0, 0)) for id, fee in fees.items()]
    base, result = what_if(
        forced, requests=[andernach(id, "10:30", fee, "GV", room=(3, 3)) for id, fee in fees.items()]
    )
    assert abs(base[mover].shift) == 3
    assert result.shifts == base.shifts


@pytest.mark.parametrize("holder", ["x", "y"])
def test_a_new_tie_leaves_the_path_provisionally_where_it_was(what_if, holder):
    base_requests = [row | {"fee_eur": "200"} if row["id"] == holder else row for row in TIE]
    base, result = what_if(base_requests, requests=TIE)
    assert (result.having("auction"), result.shifts) == ({"x", "y"}, base.shifts)


def test_a_better_result_goes_before_staying_near_the_base(what_if):
    base, result = what_if([CONFLICT[0], andernach("b", "10:40", room=FREE)], 'withdraw = ["a"]')
    assert (base["b"].shift, result["b"].shift) == (20, 0)
