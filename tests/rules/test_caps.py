import csv

import pytest

from tests.kit import SHARED, scenario_of
from tests.procedure.cases import TUESDAY, andernach, both_run, caps, later, run, run_borrowing, train


def test_shipped_caps_are_the_published_ones():
    path = SHARED / "rules" / "hourly-caps.csv"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    shipped = {id: cap for book in scenario_of([andernach("a", "10:00")]).rulebooks for id, cap in book.caps.items()}
    with path.open(encoding="utf-8") as file:
        published = {
            (f"{row['from']}-{row['to']}", int(row["hour"]), column): int(row[column])
            for row in csv.DictReader(file)
            for column in ("NV", "FV", "GV", "GelV")
        }
    assert {key: getattr(shipped[key[0]], key[2])[key[1]] for key in published} == published
    assert len(published) == len(shipped) * 24 * 4


@pytest.mark.parametrize(
    ("point", "towards", "cap"),
    [
        ("KROI", "KB", 3),
        ("KROI", "KSEC", 4),
        ("KAND", "KWEH", 4),
        ("KAND", "KNAM", 3),
        ("FUR", "FBUD", 4),
        ("FUR", "FHEI", 2),
        ("KBLB", "KMET", 3),
        ("KMES", "KBLB", 3),
        ("FBZ", "FOM", 4),
        ("FBZ", "FKGS", 4),
    ],
)
def test_each_table_admits_its_cap_of_freight_trains_in_hour_10_and_no_more(point, towards, cap):
    times = [later("10:00", 10 * n) for n in range(cap + 1)]
    trains = [train(f"g{n}", "GV", f"{point} {t} > {towards} {later(t, 6)}", 900 - n) for n, t in enumerate(times)]
    assert run(*trains).having("rejected") == {f"g{cap}"}


@pytest.mark.parametrize(
    ("other", "fits"),
    [
        pytest.param(andernach("b", "10:00"), False, id="first minute of the hour"),
        pytest.param(andernach("b", "09:59"), True, id="hour before"),
        pytest.param(andernach("b", "10:59"), False, id="last minute of the hour"),
        pytest.param(andernach("b", "11:00"), True, id="hour after"),
        pytest.param(andernach("b", "10:40", on=TUESDAY), True, id="other date"),
        pytest.param(andernach("b", "10:40", type="NV"), True, id="other type"),
        pytest.param(andernach("b", "10:40", kind="empty"), False, id="empty run of the same type"),
        pytest.param(train("b", "FV", "KKO 10:26 > KAND 10:40 > KRE 10:54"), True, id="other direction"),
        pytest.param(train("b", "FV", "KRE 10:40 > KAND 10:55-11:00 > KKO 11:14"), True, id="departs after the hour"),
        pytest.param(train("b", "FV", "KRE 09:40 > KAND 09:55-10:00 > KKO 10:14"), False, id="departs in the hour"),
        pytest.param(train("b", "FV", "KRE 10:45 > KAND 10:59"), False, id="ends there in the hour"),
        pytest.param(train("b", "FV", "KRE 10:46 > KAND 11:00"), True, id="ends there after the hour"),
        pytest.param(train("b", "FV", "KRE 10:30 > KNAM 10:42"), True, id="ends short of the counting point"),
        pytest.param(train("b", "FV", "KRE 10:26 ~ KKO 10:54"), True, id="outside the network"),
    ],
)
def test_what_counts_against_the_one_long_distance_path_of_hour_10(other, fits):
    assert both_run(andernach("a", "10:20", 900), other) == fits


@pytest.mark.parametrize(("cap", "status"), [(1, "rejected"), (2, "offered")])
def test_a_train_that_passes_twice_counts_twice(cap, status):
    loop = train("a", "FV", "KRE 09:51 > KAND 10:05 > KWEH 10:10 > KNAM 10:20 > KAND 10:30 > KKO 10:44")
    assert run(loop, toml=caps(FV=cap))["a"].status == status


@pytest.mark.parametrize(
    ("route", "status"),
    [
        ("KMES 10:59 > KBLB 11:02", "rejected"),
        ("KMES 09:58 > KBLB 10:01", "offered"),
        ("KBLB 10:59 > KMES 11:02", "rejected"),
        ("KBLB 09:58 > KMES 10:01", "offered"),
    ],
)
def test_blankenberg_counts_both_directions_where_they_enter(route, status):
    full = [train(f"g{n}", "GV", f"KBLB 10:{n}0 > KMES 10:{n}3", 900) for n in (1, 2, 3)]
    assert run(*full, train("last", "GV", route))["last"].status == status


@pytest.mark.parametrize(
    ("hour", "paths"),
    [pytest.param("11", 6, id="one path reserved for ad hoc"), ("10", 7), pytest.param("04", 8, id="8 as printed")],
)
def test_the_first_phase_can_fill_nv_fv_and_gv_but_not_the_reserve(hour, paths):
    trains = [andernach(f"g{n}", f"{hour}:{15 + 5 * n}", 900 - n, "GV") for n in range(9)]
    assert run_borrowing(*trains).having("offered") == {f"g{n}" for n in range(paths)}
