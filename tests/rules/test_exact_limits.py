"""Limits hold to the second and to the minute, in the allocator and in the verifier."""

from dataclasses import replace

import pytest

from allocator.verification.faults import find_faults
from tests.procedure.cases import andernach, both_run, caps, closure, later, run, train

PASSES_AT_10_15_59 = train("a", "FV", "KRE 10:00 > KKO 10:30", 900)


def faults_with_shift(result, id, shift):
    """Verifies a result in which one path has been moved by hand."""
    moved = replace(result[id], shift=shift, route=None, days=None)
    offers = (result.offers | {id: moved}).values()
    return find_faults(result.allocation.scenario, offers)


@pytest.mark.parametrize(("time", "fits"), [("10:12", True), ("10:13", False)])
def test_a_headway_that_is_one_second_short_is_broken(time, fits):
    assert both_run(PASSES_AT_10_15_59, andernach("b", time, type="GV")) == fits


def test_the_verifier_finds_a_headway_that_is_one_second_short():
    result = run(PASSES_AT_10_15_59, andernach("b", "10:12", type="GV", room=(0, 1)))
    assert any("headway" in fault for fault in faults_with_shift(result, "b", 1))


@pytest.mark.parametrize(("opens", "shift"), [("10:30", 10), ("10:31", None)])
def test_the_trains_of_a_turn_round_drift_apart_by_their_wait_at_most(opens, shift):
    arriving = train("a", "NV", "KT 10:00 > KHEN 10:10", 900, turns_into="b")
    leaving = train("b", "NV", "KHEN 10:20 > KT 10:30", room=(0, 30))
    assert run(arriving, leaving, toml=closure(["KT", "KHEN"], f"10:15-{opens}"))["b"].shift == shift


@pytest.mark.parametrize(("opens", "shift"), [("10:05", 0), ("10:06", 1)])
def test_a_turn_round_keeps_its_least_time_to_the_minute(opens, shift):
    arriving = train("a", "NV", "KT 10:00 > KHEN 10:10", room=(0, 30), turns_into="b")
    leaving = train("b", "NV", "KHEN 10:20 > KT 10:30", room=(0, 30))
    assert run(arriving, leaving, toml=closure(["KT", "KHEN"], f"09:00-{opens}"))["b"].shift == shift


@pytest.mark.parametrize(("movable", "proven"), [(60, True), (61, False)])
def test_a_later_rejection_is_proven_only_if_all_paths_around_it_could_move_at_once(movable, proven):
    second = {"type": "GV", "phase": 2, "received": "2025-06-01 10:00"}
    chain = [andernach(f"g{at}", later("08:00", 3 * at), 900 - at, room=(0, 1), **second) for at in range(movable)]
    newcomer = andernach("new", "08:04", **second | {"received": "2025-06-02 10:00"})
    result = run(*chain, newcomer, toml=caps(GV=30))
    assert result.having("rejected") == {"new"}
    assert [group.proven for group in result.allocation.groups] == [proven]
    assert ("not proven" in result["new"].notes) != proven
