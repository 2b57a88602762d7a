"""What a method's paths are worth, and whether they break a limit."""

from dataclasses import dataclass
from statistics import fmean

from allocator.domain.offer import Offer
from allocator.domain.vocabulary import Capacity, Status
from allocator.verification.board import Board
from allocator.verification.dates import Period
from allocator.verification.paths import Path
from benchmarks.field import Field
from benchmarks.product import Paths


@dataclass(frozen=True)
class Outcome:
    """Of a method other than the product."""

    paths: Paths
    seconds: float  # without reading the scenario
    ranks_proven: int = 0
    proven_after: float | None = None  # the seconds until the selection of every rank was proven


@dataclass(frozen=True)
class Figures:
    """Of the first phase. Fees are in cents."""

    top: int
    by_rank: list[int]  # on own capacity
    borrowed: int
    paths: int
    beyond_standard: int
    mean_shift: float


def figures_of(field: Field, paths: Paths) -> Figures:
    held = [(train, *paths[name]) for name, train in field.trains.items() if name in paths]
    own = [train for train, capacity, _ in held if capacity == Capacity.OWN]
    return Figures(
        top=sum(train.request.fee_cents for train in own if train.request.id in field.top),
        by_rank=[sum(train.request.fee_cents for train in own if train.terms.rank == rank) for rank in field.ranks],
        borrowed=sum(train.request.fee_cents for train, capacity, _ in held if capacity == Capacity.BORROWED),
        paths=len(held),
        beyond_standard=sum(abs(shift) > train.terms.standard_min for train, _, shift in held),
        mean_shift=fmean([abs(shift) for _, _, shift in held] or [0]),
    )


def broken_limits(field: Field, paths: Paths) -> list[str]:
    """By the independent verification. Its guarantees are left out, since only the product promises them."""
    offers = [Offer(name, Status.OFFERED, shift, Capacity(capacity)) for name, (capacity, shift) in paths.items()]
    held = [Path.of(field.scenario, offer) for offer in offers]
    faults = [
        f"{path.id} is moved beyond its tolerance."
        for path in held
        if path.id in field.trains and not path.terms.earliest <= path.shift <= path.terms.latest
    ]
    return faults + (list(Board(field.scenario, held, Period.around(held)).faults()) if held else [])
