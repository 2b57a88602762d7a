"""The allocator against exhaustive enumeration, on small seeded random cases."""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime

import pytest

from allocator.api.allocation import allocate
from allocator.domain.clock import MINUTE, clock_text
from allocator.domain.terms import terms_of
from allocator.domain.vocabulary import Capacity, Phase, Status
from allocator.verification.faults import find_faults
from tests.verification.enumeration import Option, cascade, displacement, joined, least_displacements
from tests.verification.toy import TUNNELS, cap, toy, train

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
    least = least_displacements(scenario, requests, fixed, scenario.by_id if borrowed else ())
    best, ties = cascade(scenario, requests, list(least))
    held = [Option(scenario, scenario.by_id[o.id], o.shift, borrowed) for o in offers if o.capacity is capacity]
    selection = frozenset(option.id for option in held)
    assert selection in best
    assert displacement(held) == least[selection]
    return held, ties


def sound_offers(scenario):
    allocation = allocate(scenario, jobs=1).allocation
    assert allocation.proven
    assert find_faults(scenario, allocation.offers) == []
    return allocation.offers


def check_case(scenario):
    """Returns what the case contains."""
    offers = sound_offers(scenario)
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


def check_own_type(seed):
    return check_case(random_case(seed, borrowing=False))


def check_borrowing(seed):
    return check_case(random_case(seed, borrowing=True))


def check_identical_requests(seed):
    scenario = random_case(seed, borrowing=seed % 2 == 0)
    originals = random.Random(seed).choices(scenario.requests[:3], k=7)
    return check_case(replace(scenario, requests=tuple(replace(r, id=f"r{n}") for n, r in enumerate(originals))))


def check_what_if(seed):
    """Starting from a base's result costs nothing of what the procedure asks."""
    scenario = random_case(seed, borrowing=seed % 2 == 0)
    fewer = replace(scenario, requests=scenario.requests[1:], input_hash="fewer")
    return check_case(replace(scenario, base=fewer) if seed % 3 else replace(fewer, base=scenario))


def check_auction(seed):
    """Everyone bids, and no two selections have the same sum of bids."""
    scenario = random_case(seed, borrowing=False)
    powers = random.Random(seed).sample(range(20), len(scenario.requests))
    bidders = tuple(replace(r, bid_cents=r.fee_cents + 2**n) for r, n in zip(scenario.requests, powers, strict=True))
    scenario = replace(scenario, requests=bidders)
    ranks = {request.id: terms_of(request, scenario).rank for request in bidders}

    def merit(selection):
        by_rank = ([r for r in bidders if r.id in selection and ranks[r.id] == k] for k in sorted(set(ranks.values())))
        return [(sum(r.fee_cents for r in chosen), sum(r.bid_cents for r in chosen)) for chosen in by_rank]

    winners = max(least_displacements(scenario, bidders), key=merit)
    offers = sound_offers(scenario)
    assert {o.id: o.status for o in offers} == {n: Status.OFFERED if n in winners else Status.REJECTED for n in ranks}
    return {"bid paid": any(offer.pays_cents == scenario.by_id[offer.id].bid_cents for offer in offers)}


def check_second_phase(seed):
    """In order of receipt, each gets a path if some timing of all second-phase paths has room for it."""
    scenario = random_case(seed, borrowing=True)
    first, *later = scenario.requests
    later = [replace(r, phase=Phase.SECOND, received=datetime(2026, 6, day)) for day, r in enumerate(later, 1)]
    scenario = replace(scenario, requests=(first, *later))
    answer, *offers = sound_offers(scenario)
    fixed = [Option(scenario, first, answer.shift, answer.capacity is Capacity.BORROWED)] if answer.holds_path else []
    held = {}
    for capacity in (Capacity.OWN, Capacity.BORROWED):
        feasible = least_displacements(
            scenario, later, fixed, scenario.by_id.keys() - held.keys() if capacity is Capacity.BORROWED else ()
        )
        for request in later:
            if request.id not in held and frozenset([*held, request.id]) in feasible:
                held[request.id] = capacity
    assert {offer.id: offer.capacity for offer in offers if offer.holds_path} == held
    return {"rejection": len(held) < len(later), "borrowed path": Capacity.BORROWED in held.values()}


@pytest.mark.parametrize(
    ("check", "cases", "at_least"),
    [
        (check_own_type, 300, {"tie": 50, "two ties": 2, "tie of three": 10, "rejection": 100, "extended shift": 50}),
        (
            check_borrowing,
            300,
            {"borrowed path": 50, "tie in borrowing": 10, "tie ended by borrowing": 10, "shift": 100},
        ),
        (check_identical_requests, 40, {"tie of three": 5, "shift": 5}),
        (check_what_if, 60, {"tie": 5, "rejection": 10, "shift": 10}),
        (check_auction, 60, {"bid paid": 5}),
        (check_second_phase, 60, {"rejection": 10, "borrowed path": 5}),
    ],
)
def test_results_equal_those_of_enumeration(check, cases, at_least):
    seen = Counter()
    for seed in range(cases):
        try:
            seen.update(check(seed))
        except AssertionError as error:
            error.add_note(f"seed {seed}")
            raise
    assert {feature: seen[feature] for feature, number in at_least.items() if seen[feature] < number} == {}


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(623, id="a tie that hangs on one of a higher rank"),
        pytest.param(1284, id="two dear requests together equal one dear and two cheap ones"),
        pytest.param(2370, id="one pair of five is no best selection"),
    ],
)
def test_ties_that_only_seem_separate_share_a_label(seed):
    assert check_own_type(seed)["tie of three"]
