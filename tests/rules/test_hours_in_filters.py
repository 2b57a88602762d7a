"""A rule whose `trains` name hours means a train at some shifts and not at others."""

import pytest

from tests.procedure.cases import andernach, run, table, train

BEFORE_NOON = {"on": ["KRE", "KKO"], "between": "11:00-12:00"}
CLOSURE = table("[[closures]]", name="ban", section=["KRE", "KSIZ"], trains=BEFORE_NOON)


def resource(**keys):
    return table("[rulebook.rhine-2026.resources.shared]", name="the track", **keys)


@pytest.mark.parametrize(("late", "shift"), [(30, 4), (4, 4), (3, None)])
def test_a_shift_leads_out_of_the_hours_of_a_closure(late, shift):
    assert run(andernach("a", "12:10", room=(0, late)), toml=CLOSURE)["a"].shift == shift


@pytest.mark.parametrize(("works_from", "shift"), [("12:28", -10), ("12:27", None)])
def test_no_shift_leads_into_the_hours_of_a_closure(works_from, shift):
    request = train("a", "GV", "KRE 12:10 > KKO 12:38", room=(30, 0))
    works = table("[[closures]]", name="works", section=["KRE", "KKO"], hours=[f"{works_from}-13:30"])
    assert run(request, toml=CLOSURE + works)["a"].shift == shift


@pytest.mark.parametrize(("late", "shift"), [(4, 4), (3, None)])
@pytest.mark.parametrize(
    ("keys", "rival_departs"),
    [({"units": ["1"], "trains": BEFORE_NOON}, "11:20"), ({"units": ["1", "2"], "takes_all": BEFORE_NOON}, "12:05")],
)
def test_a_shift_leads_out_of_the_hours_of_a_resource(keys, rival_departs, late, shift):
    first = train("a", "GV", f"KRE {rival_departs} > KKO 12:50", 900)
    second = train("b", "GV", "KRE 11:56 > KAND 12:10-12:15 > KKO 12:30", room=(0, late))
    assert run(first, second, toml=resource(section=["KRE", "KKO"], **keys)).shifts == {"a": 0, "b": shift}


def test_the_tracks_named_are_those_taken_at_the_offered_time():
    toml = CLOSURE + resource(at="KAND", units=["1", "2"], takes_all=BEFORE_NOON)
    offer = run(train("a", "GV", "KRE 11:56 > KAND 12:10-12:15 > KKO 12:30", room=(0, 4)), toml=toml)["a"]
    assert (offer.shift, offer.track) == (4, "1")


@pytest.mark.parametrize(
    "keys", [{"turning_at": "KAND", "turn_min": 60}, {"section": ["KRE", "KKO"], "waived_without_common_point": True}]
)
@pytest.mark.parametrize(("departure", "status"), [("11:59", "rejected"), ("12:00", "offered")])
def test_turning_tracks_and_waivable_lines_go_by_the_requested_times(keys, departure, status):
    first = train("a", "NV", "KRE 11:40 > KAND 12:40", 900)
    second = train("b", "NV", f"KRE {departure} > KAND 12:50", room=(0, 3))
    assert run(first, second, toml=resource(units=["1"], trains=BEFORE_NOON, **keys))["b"].status == status
