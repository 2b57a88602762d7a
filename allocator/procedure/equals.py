"""Equal requests differ in nothing but their names and receipt, so any of them could run on another's path."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from allocator.procedure.lineup import Lineup
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant


def equal_sets(paths: Mapping[Train, Grant], lineup: Lineup) -> Iterator[list[Train]]:
    """Yields the sets of two or more equal requests that got their paths in this run, on the same capacity."""
    alike: dict[object, list[Train]] = {}  # This cheap key spares most trains the full comparison.
    for train, path in paths.items():
        request = train.request
        if not (request.earlier_offer or request.related or request.id in lineup.links):
            key = (path.capacity, request.route.departure, request.fee_cents, request.days)
            alike.setdefault(key, []).append(train)
    for trains in alike.values():
        if len(trains) > 1:
            yield from _equal_among(trains)


def _equal_among(trains: list[Train]) -> list[list[Train]]:
    equal: dict[object, list[Train]] = {}
    for train in trains:
        request = replace(train.request, received=None)
        key = (repr(request.content()), train.terms, request.run.way.points, request.operational_stops)
        equal.setdefault(key, []).append(train)
    return [members for members in equal.values() if len(members) > 1]
