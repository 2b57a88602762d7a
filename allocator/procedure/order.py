"""Trains are taken in an order that no renaming changes."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import groupby

from allocator.domain.vocabulary import Phase
from allocator.rules.claims import Train


def receipt(train: Train) -> datetime:
    """Returns the time of receipt that counts: one for all in the first phase, and the latest if none is given."""
    if train.terms.phase is Phase.FIRST:
        return datetime.min
    return train.request.received or datetime.max


def in_order(trains: Iterable[Train]) -> list[Train]:
    """Sorts trains by receipt, rank and content. An id only orders identical requests, and those are tied."""
    return sorted(trains, key=lambda train: (*_all_but_names(train), train.request.id))


def identical_sets(trains: Iterable[Train]) -> Iterator[list[Train]]:
    """Splits trains that are in order into the sets that differ in their names alone."""
    for _, identical in groupby(trains, _all_but_names):
        yield list(identical)


def _all_but_names(train: Train) -> tuple[object, ...]:
    return receipt(train), train.terms.rank, train.request.content()
