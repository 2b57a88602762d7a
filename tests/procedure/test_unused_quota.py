"""A place in a quota that its winner cannot use goes to the next in line."""

import pytest

from allocator.domain.vocabulary import Status
from allocator.verification.faults import find_faults
from tests.kit import scenario_of
from tests.procedure.cases import TUESDAY, caps, closure, run, train

A = train("a", "NV", "FD 09:30 > FMB 09:50 > FMZ 10:00-10:02 > FW 10:15", 900)
B = train("b", "NV", "FD 10:10 > FMB 10:30 > FMZ 10:40-10:42 > FW 10:55", 100)
C = train("c", "NV", "FD 10:20 > FMB 10:40 > FMZ 10:50-10:52 > FW 11:05", 50)
WORKS = closure(["FD", "FMB"], "09:00-10:00")
ONWARD = A | {"route": A["route"] + " ~ KRE 12:00 > KAND 12:14 > KKO 12:28"}
NO_ROOM = caps([12], NV=0)


@pytest.mark.parametrize(
    ("hours", "statuses"),
    [
        ("09:00-10:00", ["rejected", "offered", "implausible"]),
        ("09:00-09:29", ["offered", "implausible", "implausible"]),
    ],
)
def test_a_train_that_a_closure_stops_takes_no_place(hours, statuses):
    result = run(A, B, C, toml=closure(["FD", "FMB"], hours))
    assert [result.statuses[name] for name in "abc"] == statuses


@pytest.mark.parametrize(("fee", "offered"), [(901, {"b", "rival"}), (899, {"a"})])
def test_a_train_that_loses_at_a_cap_gives_its_place_back(fee, offered):
    rival = train("rival", "NV", "KRE 12:20 > KAND 12:34 > KKO 12:48", fee)
    assert run(ONWARD, B, rival, toml=caps([12], NV=1)).having("offered") == offered


def test_a_train_that_borrows_keeps_its_place():
    assert run(ONWARD, B, toml=NO_ROOM, settings={"borrowing": True}).statuses == {"a": "offered", "b": "implausible"}


def test_a_train_on_its_alternative_gives_its_place_back():
    result = run(ONWARD | {"alternative_route": "FD 09:30 ~ KKO 12:28"}, B, toml=NO_ROOM)
    assert result.having("offered") == {"a", "b"}


def test_the_places_are_shared_out_anew_without_the_train_that_cannot_run():
    tuesday = C | {"first_day": TUESDAY, "last_day": TUESDAY}
    result = run(ONWARD, B | {"last_day": TUESDAY}, tuesday, toml=NO_ROOM)
    assert result.statuses == {"a": "rejected", "b": "offered", "c": "implausible"}


def test_the_verifier_finds_a_place_that_nobody_uses():
    stopped = run(A, toml=WORKS)["a"]
    kept_out = run(A, B)["b"]
    assert (stopped.status, kept_out.status) == (Status.REJECTED, Status.IMPLAUSIBLE)
    (fault,) = find_faults(scenario_of([A, B], WORKS), [stopped, kept_out])
    assert "has not lost its place in a quota" in fault
