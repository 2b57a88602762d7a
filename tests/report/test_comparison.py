from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from allocator.domain.days import Days
from allocator.domain.vocabulary import Applied, Capacity, Status
from allocator.report.comparison import caveats, changes_table, key_figures_table
from tests.report.by_hand import decided, request, unproven

TWO_DAYS = {"days": Days.between(date(2026, 7, 20), date(2026, 7, 21)), "applied": Applied.SOME_DAYS}


def changes(base, *others):
    table = changes_table(base, others)
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def figures(base, *others):
    return {tuple(row[:3]): tuple(row[3:]) for row in key_figures_table(base, others).rows}


def what_if(base, requests, **offers):
    other = decided(requests, "What if", **offers)
    return replace(other, scenario=replace(other.scenario, base=base.scenario))


@pytest.mark.parametrize(
    ("before", "after", "change", "differs"),
    [
        (None, 5, "gained", "status shift_min capacity tolerance route"),
        (0, None, "lost", "status shift_min capacity tolerance"),
        (0, {"shift": None, "status": Status.AUCTION}, "lost", "status shift_min capacity tolerance"),
        (0, {"shift": None, "status": Status.CANCELLED}, "cancelled", "status shift_min capacity tolerance"),
        (3, -4, "moved", "shift_min route"),
        (0, {"status": Status.AUCTION}, "changed", "status"),
        (None, {"shift": None, "status": Status.IMPLAUSIBLE}, "changed", "status"),
        (0, {"capacity": Capacity.BORROWED}, "changed", "capacity"),
        (0, TWO_DAYS, "changed", "days"),
        ({"track": "202"}, {"track": "203"}, "changed", "track"),
        ({"pays_cents": 100}, {"pays_cents": 101}, "changed", "pays_eur"),
    ],
)
def test_each_kind_of_change_is_named_with_what_differs(before, after, change, differs):
    (row,) = changes(decided([request("a")], a=before), decided([request("a")], a=after))
    assert (row["change"], row["differs"]) == (change, differs)


def test_an_unchanged_request_has_no_row_whatever_its_wording():
    requests = [request("a"), request("b")]
    other = decided(requests, a={"shift": None, "reason": "Still full."}, b={"notes": "New.", "tie": "T2"})
    assert changes(decided(requests, a=None, b={"tie": "T1"}), other) == []


def test_a_row_gives_before_and_after():
    (row,) = changes(decided([request("a")], a=-7), decided([request("a")], "Less", a=None))
    assert (row["scenario"], row["id"], row["applicant"], row["reason"]) == ("Less", "a", "Alpha", "It is full.")
    columns = ("status", "shift_min", "train_days", "fees_eur", "route")
    assert [row[f"{c}_before"] for c in columns] == ["offered", -7, 5, 100, "KRE 09:53 > KAND 10:07 > KKO 10:21"]
    assert [row[f"{c}_after"] for c in columns] == ["rejected", None, 0, 0, "KRE 10:00 > KAND 10:14 > KKO 10:28"]


def test_added_and_withdrawn_requests_have_one_side_only():
    rows = changes(decided([request("b")]), decided([request("a")], a=None))
    assert [(row["id"], row["change"], row["status_before"], row["status_after"]) for row in rows] == [
        ("a", "added", None, "rejected"),
        ("b", "withdrawn", "offered", None),
    ]


def test_a_replaced_request_has_moved_only_if_its_offered_times_differ():
    base, later = decided([request("a")], a=5), [request("a", route="KRE 10:05 > KAND 10:19 > KKO 10:33")]
    rows = changes(base, decided(later, "Same times", a=0), decided(later, "Same shift", a=5))
    assert [(row["scenario"], row["change"]) for row in rows] == [("Same times", "changed"), ("Same shift", "moved")]


def test_key_figures_stand_side_by_side_by_type_and_applicant():
    requests = [request("a", 100), request("b", 250.5, type="FV", applicant="Beta"), request("c", 40)]
    found = figures(decided(requests, a=-6, b=3, c=None), decided(requests[:1] + requests[2:], a=1))
    assert found["all", "", "paths"] == (2, 2)
    assert found["all", "", "fees_eur"] == (Decimal("350.50"), 140)
    assert found["all", "", "mean_shift_min"] == (Decimal("4.5"), Decimal("0.5"))
    assert found["type", "GV", "train_days"] == (5, 10)
    assert found["type", "GV", "rejected"] == (1, 0)
    assert found["applicant", "Beta", "shifted"] == (1, 0)
    assert ("type", "NV", "paths") not in found


def test_a_path_on_some_days_counts_for_those_days():
    found = figures(decided([request("a")]), decided([request("a")], a=TWO_DAYS))
    assert (found["all", "", "train_days"], found["all", "", "fees_eur"]) == ((5, 2), (100, 40))


def test_every_scenario_gets_a_column_name_of_its_own():
    base, *others = (decided([request("a")], name) for name in ("Base", "Base", "figure"))
    assert tuple(key_figures_table(base, others).columns) == ("by", "name", "figure", "Base", "Base (2)", "figure (2)")


REQUESTS = [request("a", 100), request("b", 130), request("c", 500)]


@pytest.mark.parametrize(("base_gap", "other_gap", "warned"), [(31, 0, True), (0, 31, True), (30, 30, False)])
def test_a_difference_below_the_gap_of_either_side_gets_a_caveat(base_gap, other_gap, warned):
    base = unproven(decided(REQUESTS, b=None), "ab", base_gap)
    found = caveats(base, [unproven(what_if(base, REQUESTS, a=None), "ab", other_gap)])
    assert len(found) == warned
    for text in found:
        assert text.startswith("What if: In 1 unproven group the difference in fees is smaller than the gap")
        assert text.endswith("+30.00 € against 31.00 € at Andernach.")


def test_the_loose_bound_of_a_lower_rank_causes_no_caveat():
    base = decided(REQUESTS, b=None)
    assert caveats(base, [unproven(what_if(base, REQUESTS, a=None), "ab", 10, 9000)]) == []


def test_a_change_outside_the_unproven_groups_gets_no_caveat():
    base = unproven(decided(REQUESTS), "ab", 9000)
    assert caveats(base, [unproven(what_if(base, REQUESTS, c=None), "ab", 9000)]) == []


def test_groups_that_a_change_joins_are_judged_together():
    base = unproven(unproven(decided(REQUESTS, b=None), "a", 20, place="North"), "b", 20, place="South")
    (text,) = caveats(base, [unproven(what_if(base, REQUESTS, a=None), "ab", 1, place="North")])
    assert "against 40.00 € at North; South." in text


def test_an_independent_scenario_gets_a_caveat_only_where_the_search_is_unproven():
    base, other = decided(REQUESTS, b=None), decided(REQUESTS, "Other", a=None)
    assert caveats(base, [other]) == []
    (text,) = caveats(base, [unproven(other, "ab", 1)])
    assert "may come from the search" in text


def test_another_period_gets_a_caveat():
    base = decided(REQUESTS)
    (text,) = caveats(base, [replace(base, scenario=replace(base.scenario, last_day=date(2026, 8, 1)))])
    assert "period differs" in text
