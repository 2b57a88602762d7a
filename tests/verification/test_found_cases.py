"""Cases in which the random tests once found a fault, cut down to the least that shows it."""

import pytest

from allocator.api.allocation import allocate
from allocator.domain.request import Notice
from allocator.verification.faults import find_faults
from tests.verification.toy import at_b, cap, changed, path, toy, train


def sound_offers(scenario):
    offers = allocate(scenario, jobs=1).allocation.offers
    assert find_faults(scenario, offers) == []
    return {offer.id: offer for offer in offers}


@pytest.mark.parametrize(
    ("columns", "rules"),
    [
        ({"alternative_route": "A 10:00 > G > D 10:40"}, cap("CD", "C") + cap("AF", "F", GV=1)),
        ({"partial": "route"}, cap("CD", None) + cap(GV=1)),
        ({"partial": "days"}, cap(GV=1) + '[closures.works]\nname = "works"\nat = "C"\nfirst_day = 2026-07-14\n'),
    ],
    ids=["alternative", "shortened", "some days"],
)
def test_no_name_decides_which_of_two_equal_requests_gets_an_agreed_change(columns, rules):
    offers = sound_offers(toy([train(name, "A 10:00 > D 10:30", days="Mo+Tu", **columns) for name in "ab"], rules))
    assert offers["a"].status is offers["b"].status


def test_a_late_train_still_pays_what_its_contract_says():
    scenario = toy([at_b("a", "10:00")], "[lateness]\ngrace_min = 30\nsearch_hours = 2\n")
    late = changed(scenario, "a", earlier_offer=path(pays_cents=70000), notice=Notice(late_min=40))
    assert sound_offers(late)["a"].pays_cents == 70000


def test_a_train_may_change_its_track_between_two_stays():
    trains = [
        train("a", "C 07:50 > T 08:00-09:00 > C 09:10 > T 10:30-11:30 > C 11:40"),
        train("b", "C 08:20 > T 08:30-10:00 > C 10:10"),
        train("c", "C 09:20 > T 09:30-11:00 > C 11:10"),
    ]
    offers = sound_offers(toy(trains, '[resources.loading]\nname = "the tracks"\nunits = ["1", "2"]\nat = "T"\n'))
    assert [offer.shift for offer in offers.values()] == [0, 0, 0]
