"""A column that a file lacks is not checked. An empty cell is."""

import pytest

import allocator
from tests.kit import write_rows
from tests.verification.toy import at_b, cap, train, write_toy

A = {"id": "a", "status": "offered", "shift_min": 0, "capacity": "own"}
B = {"id": "b", "status": "rejected", "shift_min": "", "capacity": ""}
TRAINS = [at_b("a", "10:00", applicant="X Rail", fee_eur=200), at_b("b", "10:30")]


def verified(folder, rows, trains=TRAINS):
    return allocator.verify(write_toy(folder, trains, cap(GV=1)), write_rows(folder / "offers.csv", rows))


def test_four_columns_are_enough(tmp_path):
    assert verified(tmp_path, [A, B]) == []
    tie = [row | {"status": "auction"} for row in (A, B)]
    assert verified(tmp_path, tie, [at_b("a", "10:00"), at_b("b", "10:30")]) == []
    assert "do not reach the fee of a" in verified(tmp_path, tie)[0]


@pytest.mark.parametrize("column", ["tolerance", "reason", "applicant", "type", "fee_eur", "route", "days", "pays_eur"])
def test_an_empty_cell_is_checked(tmp_path, column):
    found = verified(tmp_path, [A | {column: ""}, B | {column: ""}])
    assert found
    assert all(column in text for text in found)


@pytest.mark.parametrize(("column", "value"), [("applicant", "Y Rail"), ("type", "FV"), ("fee_eur", "200.01")])
def test_what_a_row_repeats_of_its_request_is_true(tmp_path, column, value):
    a = A | {"applicant": "X  Rail", "type": "SGV", "fee_eur": "200"}
    b = B | {"applicant": "", "type": "GV", "fee_eur": "100.00"}
    assert verified(tmp_path, [a, b]) == []
    (found,) = verified(tmp_path, [a | {column: value}, b])
    assert found.startswith(f"a: `{column}` is '{value}")


def test_an_agreed_alternative_shows_in_the_route(tmp_path):
    detour = "A 10:00 > F 10:12 > D 10:35"
    assert (
        verified(tmp_path, [A | {"route": detour}], [train("a", "A 10:00 > D 10:30", alternative_route=detour)]) == []
    )
    assert "its route is" in verified(tmp_path, [A | {"route": detour}], [train("a", "A 10:00 > D 10:30")])[0]


@pytest.mark.parametrize("status", ["rejected", "auction", "implausible"])
def test_contracts_with_four_columns_are_passed_on(tmp_path, status):
    base = write_toy(tmp_path, TRAINS, cap(GV=1))
    write_rows(tmp_path / "earlier.csv", [A, B | {"status": status}])
    later = tmp_path / "later.toml"
    later.write_text(f'extends = "{base.name}"\ncontracts = ["earlier.csv"]\n', encoding="utf-8")
    allocator.allocate(later, effort="quick", jobs=1).write(tmp_path / "out")
    assert allocator.verify(later, tmp_path / "out" / "offers.csv") == []
