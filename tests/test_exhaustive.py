"""The allocator against exhaustive enumeration, on small seeded random cases."""

import random
from collections import Counter, defaultdict

import pytest

from allocator.domain.clock import MINUTE, clock_text
from allocator.domain.terms import terms_of
from allocator.domain.vocabulary import Capacity, Status
from allocator.procedure.allocate import allocate
from allocator.verification.faults import find_faults
from tests.verification.enumeration import Option, cascade, displacement, joined, least_displacements
from tests.verification.toy import TUNNELS, cap, toy, train

SEEDS = range(300)
# Each route as its points and their minutes after the moment around which the case is crowded.
ROUTES = {
    "one cap": [{"A": -10, "C": 10}, {"A": -10, "B": 0}, {"B": 0, "C": 9}],
    "two caps": [{"A": -10, "B": 0, "C": 60, "D": 70}, {"A": -9, "C": 10}, {"C": 60, "D": 70}, {"D": 60, "C": 70}],
    "tunnel": [{"D": -2, "E": 8}, {"E": -6, "D": 4}, {"D": -1, "E": 6}],
    "all": [{"A": -10, "B": 0, "C": 60, "D": 70, "E": 80}, {"A": -10, "C": 11}, {"E": 65, "D": 75}, {"D": 70, "E": 77}],
}


def random_case(seed, borrowing):
    rng = random.Random(seed)
    routes = ROUTES[rng.choice(sorted(ROUTES))]
    moment, spread = rng.choice([10 * 60, 10 * 60, 24 * 60, 23 * 60]), rng.choice([1, 3, 6])
    fees = rng.choice([[100], [100, 200], [100, 100, 200, 300], range(100, 130)])
    days = rng.choice([["Mo"], ["Mo", "Tu", "Mo+Tu"], ["Mo", "Tu", "We", "Mo+Tu", "Tu+We", "Mo-We"]])
    trains = []
    for number in range(rng.randint(3, 7)):
        time = moment + rng.randint(-spread, spread)
        route = " > ".join(f"{point} {clock_text((time + at) * MINUTE)}" for point, at in rng.choice(routes).items())
        columns = {
            "type": rng.choice(["GV", "GV", "NV", "FV"]),
            "kind": rng.choice(["service"] * 5 + ["light-engine"]),
            "days": rng.choice(days),
            "fee_eur": rng.choice(fees),
            "priority": rng.choice(["", "", "", "clock-face"]),
            "demoted": rng.choice(["no"] * 6 + ["yes"]),
            "max_early_min": rng.choice([0, 0, 1, 2]),
            "max_late_min": rng.choice([0, 1, 2, 3]),
        }
        trains.append(train(f"r{number}", route, **columns))
        if number and rng.random() < 0.25:
            trains[-1] = rng.choice(trains[:-1]) | {"id": f"r{number}", "days": columns["days"]}

    def hours(*choices):
        return [rng.choice(choices) for _ in range(24)]

    caps = (
        cap(section, at, NV=hours(0, 1, 1), FV=hours(0, 1, 1), GV=hours(0, 1, 1, 2), GelV=1)
        for section, at in (("AC", "B"), ("CD", None))
    )
    validity = rng.choice([""] * 4 + ["first_day = 2026-07-14", "last_day = 2026-07-13"])
    headway = rng.choice([0, 1, 2, 3])
    return toy(trains, "".join(caps) + TUNNELS, headway, borrowing, tolerance=1, validity=validity)


def check_round(scenario, offers, requests, capacity, fixed=()):
    """The paths of a round are a best selection at its least displacement. Returns them with the round's ties."""
    borrowed = capacity is Capacity.BORROWED
    least = least_displacements(scenario, requests, fixed, borrowed)
    best, ties = cascade(scenario, requests, list(least))
    held = [Option(scenario, scenario.by_id[o.id], o.shift, borrowed) for o in offers if o.capacity is capacity]
    selection = frozenset(option.id for option in held)
    assert selection in best
    assert displacement(held) == least[selection]
    return held, ties


def check_case(scenario):
    """Returns what the case contains."""
    allocation = allocate(scenario, jobs=1).allocation
    offers = allocation.offers
    assert allocation.proven
    assert find_faults(scenario, offers) == []
    held, ties = check_round(scenario, offers, scenario.requests, Capacity.OWN)
    holders = {option.id for option in held}
    own_ties = len(ties)
    if scenario.settings.borrowing:
        left = [r for r in scenario.requests if r.id not in holders and not terms_of(r, scenario).demoted]
        borrowers, more_ties = check_round(scenario, offers, left, Capacity.BORROWED, held)
        holders |= {option.id for option in borrowers}
        ties += more_ties
    auctions = {tie for tie in joined(ties) if not tie <= holders}
    tied = frozenset().union(*auctions)
    assert {offer.id: offer.status for offer in offers} == {
        name: Status.AUCTION if name in tied else Status.OFFERED if name in holders else Status.REJECTED
        for name in scenario.by_id
    }
    labels = defaultdict(set)
    for offer in offers:
        if offer.tie:
            labels[offer.tie].add(offer.id)
    assert set(map(frozenset, labels.values())) == auctions
    return {
        "tie": bool(auctions),
        "two ties": len(auctions) > 1,
        "tie of three": any(len(tie) > 2 for tie in auctions),
        "rejection": any(offer.status is Status.REJECTED for offer in offers),
        "shift": any(offer.shift for offer in offers),
        "extended shift": any(offer.extended for offer in offers),
        "borrowed path": any(offer.capacity is Capacity.BORROWED for offer in offers),
        "tie in borrowing": len(ties) > own_ties,
        "tie ended by borrowing": len(joined(ties)) > len(auctions),
    }


@pytest.mark.parametrize(
    ("borrowing", "at_least"),
    [
        (False, {"tie": 30, "two ties": 1, "tie of three": 5, "rejection": 100, "shift": 100, "extended shift": 30}),
        (True, {"tie": 20, "borrowed path": 50, "tie in borrowing": 3, "tie ended by borrowing": 3, "rejection": 50}),
    ],
    ids=["own-type round", "borrowing round"],
)
def test_statuses_ties_and_displacement_equal_those_of_enumeration(borrowing, at_least):
    seen = Counter()
    for seed in SEEDS:
        try:
            seen.update(check_case(random_case(seed, borrowing)))
        except AssertionError as error:
            error.add_note(f"seed {seed}")
            raise
    assert {feature: seen[feature] for feature, number in at_least.items() if seen[feature] < number} == {}
