"""Quotas are judged at the requested times, and a request that finds no room in one is implausible."""

from collections.abc import Container, Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from allocator.domain.vocabulary import Capacity
from allocator.procedure.eligibility import permitted_window
from allocator.procedure.links import Links
from allocator.procedure.order import in_order
from allocator.procedure.outcome import ConflictGroup, Implausibility, LostQuota, QuotaUsedUp
from allocator.procedure.related import run_with_related
from allocator.procedure.rounds import Rounds
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.shifts import Shifts


class QuotaRound(NamedTuple):
    """This is what the round for the quotas decided."""

    losers: dict[str, Implausibility]
    groups: list[ConflictGroup]


def decide_quotas(trains: Iterable[Train], given: Mapping[Train, Grant], links: Links, rounds: Rounds) -> QuotaRound:
    """Shares out among the first phase's trains what the given paths leave of each quota. It gives no paths.

    Tied trains stay in. Their tie shows again in the own-type round, and bids count only there.
    A train that is barred at every shift takes no place.
    """
    counted = in_order(filter(None, map(_with_quotas_only, filter(_may_use_a_place, trains))))
    if not counted:
        return QuotaRound({}, [])
    ledger = Ledger(counted[0].horizon)
    for train, path in given.items():
        if holder := _with_quotas_only(train):
            ledger.add(holder, path)

    decided = run_with_related("quotas", counted, Capacity.OWN, {}, ledger, links, rounds)
    for train, path in decided.paths.items():
        ledger.add(train, path)

    winners = MappingProxyType(ledger.paths)
    tied = set().union(*decided.ties)
    losers: dict[str, Implausibility] = {}
    for train in counted:
        name = train.request.id
        if train not in winners and name not in tied and not ledger.free(train, Capacity.OWN):
            losers[name] = LostQuota(train, winners)
    return QuotaRound(losers, decided.groups)


def unused_places(trains: Iterable[Train], quotas: QuotaRound, ledger: Ledger, tied: Container[str]) -> set[Train]:
    """Finds the trains that stayed in at a quota which others lost, and then got neither a path nor a tie."""
    if not quotas.losers:
        return set()
    stayed_in = (train for train in trains if train.request.id not in quotas.losers and _may_use_a_place(train))
    return {train for train in stayed_in if train not in ledger.paths and train.request.id not in tied}


def beyond_quota(rejected: Iterable[Train], ledger: Ledger) -> dict[str, Implausibility]:
    """Finds those of a later phase's rejected trains whose quota the paths in the ledger have used up."""
    found: dict[str, Implausibility] = {}
    for train in filter(None, map(_with_quotas_only, rejected)):
        obstacles = ledger.obstacles(train, Capacity.OWN, 0, 0)
        if obstacles:
            found[train.request.id] = QuotaUsedUp(tuple(obstacles))
    return found


def _may_use_a_place(train: Train) -> bool:
    if all(count.moves for count in train.counts):
        return False
    window = permitted_window(train)
    barred = (obstacle for bar in train.bars for obstacle in bar(*window))
    return bool(Shifts.between(*window).without(barred))


def _with_quotas_only(train: Train) -> Train | None:
    """Copies a train with only its claims on quotas at the requested time, or returns None if it has none."""
    counts = [count for count in train.counts if not count.moves]
    if not counts:
        return None
    return Train(train.request, train.terms, train.horizon, counts)
