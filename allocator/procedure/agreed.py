"""Changes to a request that its applicant has agreed to beforehand."""

from allocator.domain.vocabulary import Applied, Phase
from allocator.procedure.proceedings import Proceedings
from allocator.procedure.variants import on_part_of_route, on_some_days
from allocator.rules.claims import Train
from allocator.rules.ledger import Path


def standard_window(train: Train) -> tuple[int, int]:
    terms = train.terms
    return max(terms.earliest, -terms.standard_min), min(terms.latest, terms.standard_min)


def alternative_of(proceedings: Proceedings, train: Train) -> Train | None:
    request = train.request
    if request.alternative is None or request.settled:
        return None
    other = proceedings.variant(request.on_route(request.alternative.route, proceedings.scenario.network))
    return other if other and other.terms.phase is train.terms.phase else None


def _on_alternative(proceedings: Proceedings, train: Train) -> tuple[Train, Path] | None:
    other = alternative_of(proceedings, train)
    if other is None:
        return None
    # In the first phase it has had its chance on its own type's caps, where rank decides.
    capacities = proceedings.capacities(other)[other.terms.phase is Phase.FIRST :]
    path = proceedings.fit(other, capacities)
    return (other, path) if path else None


def apply_agreed_leftovers(proceedings: Proceedings, trains: list[Train]) -> None:
    """After a phase's rounds, a rejected request gets the first that fits of what it has agreed to accept."""
    for train in trains:
        request = train.request
        if train in proceedings.ledger.paths or request.id in proceedings.bidding.open or request.settled:
            continue
        for change, agreed, search in (
            (Applied.ALTERNATIVE, request.alternative, _on_alternative),
            (Applied.SOME_DAYS, request.accepts_some_days, on_some_days),
            (Applied.SHORTENED, request.accepts_shortened, on_part_of_route),
        ):
            if agreed and (found := search(proceedings, train)):
                proceedings.apply(found[0], change)
                proceedings.ledger.add(*found)
                break
