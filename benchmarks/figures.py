"""What a method's paths are worth, and whether they break a limit."""

from dataclasses import dataclass
from statistics import fmean

from allocator.domain.offer import Offer
from allocator.domain.vocabulary import Capacity, Status
from allocator.verification.board import Board
from allocator.verification.dates import Period
from allocator.verification.paths import CheckedPath
from benchmarks.field import Field
from benchmarks.paths import Paths


@dataclass(frozen=True)
class Outcome:
    """What a method other than the product has found, and how long it took."""

    paths: Paths
    seconds: float  # without reading the scenario
    ranks_proven: int = 0
    proven_after: float | None = None  # the seconds until the selection of every rank was proven


@dataclass(frozen=True)
class MethodFigures:
    """The figures of a method's first phase. Fees are in cents."""

    top: int
    by_rank: list[int]  # on own capacity
    borrowed: int
    paths: int
    beyond_standard: int
    mean_shift: float


def figures_of(field: Field, paths: Paths) -> MethodFigures:
    """Sum up the fees and shifts of the paths in the first phase."""
    top = 0
    by_rank = dict.fromkeys(field.ranks, 0)
    borrowed = 0
    beyond_standard = 0
    minutes_moved = []
    for id, train in field.trains.items():
        if id not in paths:
            continue
        capacity, shift = paths[id]
        fee = train.request.fee_cents
        if capacity == Capacity.OWN:
            by_rank[train.terms.rank] += fee
            if id in field.top:
                top += fee
        elif capacity == Capacity.BORROWED:
            borrowed += fee
        if abs(shift) > train.terms.standard_min:
            beyond_standard += 1
        minutes_moved.append(abs(shift))
    return MethodFigures(
        top=top,
        by_rank=list(by_rank.values()),
        borrowed=borrowed,
        paths=len(minutes_moved),
        beyond_standard=beyond_standard,
        mean_shift=fmean(minutes_moved or [0]),
    )


def broken_limits(field: Field, paths: Paths) -> list[str]:
    """Return the faults that the verification finds, apart from guarantees that only the product promises."""
    offers = [Offer(name, Status.OFFERED, shift, Capacity(capacity)) for name, (capacity, shift) in paths.items()]
    held = [CheckedPath.of(field.scenario, offer) for offer in offers]
    faults = [
        f"{path.id} is moved beyond its tolerance."
        for path in held
        if path.id in field.trains and not path.terms.earliest <= path.shift <= path.terms.latest
    ]
    if held:
        faults += Board(field.scenario, held, Period.around(held)).faults()
    return faults
