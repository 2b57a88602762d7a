"""Related requests of one applicant count as one."""

import pytest

from tests.procedure.cases import MONDAY, TUESDAY, andernach, run, table


def pair(label="line 1"):
    days = {"monday": MONDAY, "tuesday": TUESDAY}
    return [andernach(id, "10:10", 300, on=day, applicant="One", related=label) for id, day in days.items()]


@pytest.mark.parametrize(("label", "offered"), [("line 1", {"monday", "tuesday"}), ("", {"rival", "tuesday"})])
def test_a_group_competes_at_its_summed_fee(label, offered):
    assert run(*pair(label), andernach("rival", "10:30", 599)).having("offered") == offered


def test_the_members_of_a_group_that_loses_compete_singly_for_what_is_left():
    assert run(*pair(), andernach("rival", "10:30", 601)).having("offered") == {"rival", "tuesday"}


@pytest.mark.parametrize(("fee", "offered"), [(299, {"tuesday"}), (300, set()), (301, {"other"})])
def test_a_member_of_a_group_that_loses_competes_at_its_own_fee(fee, offered):
    result = run(*pair(), andernach("rival", "10:30", 601), andernach("other", "10:30", fee, on=TUESDAY))
    assert result.having("offered") == {"rival"} | offered


def test_a_closure_on_one_day_does_not_cost_the_other_its_path():
    works = (
        table("[[closures]]", name="works", section=["KRE", "KSIZ"]) + f"first_day = {MONDAY}\nlast_day = {MONDAY}\n"
    )
    assert run(*pair(), andernach("cheap", "10:30", 1, on=TUESDAY), toml=works).having("offered") == {"tuesday"}


def test_a_better_rank_on_one_day_does_not_cost_the_other_its_path():
    demoted = [row | {"demoted": "yes"} for row in (*pair(), andernach("cheap", "10:30", 1, on=TUESDAY))]
    assert run(*demoted, andernach("rival", "10:30", 1)).having("offered") == {"rival", "tuesday"}


def test_a_member_of_a_group_that_loses_can_win_an_auction_alone():
    monday, tuesday = pair()
    other = andernach("other", "10:30", 300, on=TUESDAY, bid_eur=310)
    result = run(monday, tuesday | {"bid_eur": "320"}, andernach("rival", "10:30", 601), other)
    assert result.having("offered") == {"rival", "tuesday"}


def test_single_members_still_go_before_a_lower_rank():
    lower = andernach("lower", "10:30", 900, on=TUESDAY, demoted="yes")
    assert run(*pair(), andernach("rival", "10:30", 601), lower).having("offered") == {"rival", "tuesday"}


def test_a_group_selected_whole_has_one_shift():
    monday, tuesday = (row | {"max_late_min": "5"} for row in pair())
    result = run(monday, tuesday, andernach("freight", "10:09", type="GV"))
    assert result.shifts == {"monday": 2, "tuesday": 2, "freight": 0}


def test_a_group_ties_with_a_rival_at_its_summed_fee():
    assert run(*pair(), andernach("rival", "10:30", 600)).having("auction") == {"monday", "tuesday", "rival"}
