"""From the trains' spans to the differences of shifts that each pair must avoid."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import shift_bits
from allocator.engine.problem import ALWAYS, Ints, Mask, table
from allocator.rules.claims import Horizon, Place, Span, overlapping_shifts
from allocator.rules.occupancy import days_reached

_Pairs = NDArray[np.int32]
"""The rows a, b, first and last. There may be millions, so they are kept narrow."""


class PathSpan(NamedTuple):
    """A span of a path that may take the shifts from `first` to `last`."""

    span: Span
    path: int
    first: int
    last: int


def separations_among(candidates: Sequence[PathSpan], horizon: Horizon) -> Ints:
    by_place: dict[Place, list[PathSpan]] = {}
    for candidate in candidates:
        by_place.setdefault(candidate.span.place, []).append(_from_day_zero(candidate))
    plain, conditional = [np.empty((4, 0), dtype=np.int32)], []
    for here in by_place.values():
        here.sort(key=_reach)
        for pairs, at_edge in _pairs(here, horizon):
            plain.append(pairs)
            conditional += at_edge
    pairs = _merged(np.concatenate(plain, axis=1)).T
    rows = np.empty((len(pairs) + len(conditional), 8), dtype=np.int32)
    rows[: len(pairs), :4], rows[: len(pairs), 4:], rows[len(pairs) :] = (
        pairs,
        ALWAYS * 2,
        table(sorted(conditional), 8),
    )
    return cast(Ints, rows)


def _reach(candidate: PathSpan) -> int:
    return candidate.span.start + candidate.first * MINUTE


def _from_day_zero(candidate: PathSpan) -> PathSpan:
    span, day = candidate.span, _reach(candidate) // DAY
    moved = Span(span.place, span.start - day * DAY, span.end - day * DAY, shift_bits(span.days, day), span.side)
    return candidate._replace(span=moved)


def _pairs(here: list[PathSpan], horizon: Horizon) -> Iterator[tuple[_Pairs, list[tuple[int, ...]]]]:
    """A sweep over the spans in order of their earliest start, once for each number of days between two trains."""
    sides: dict[Hashable, int] = {}
    start, end, path, first, last, side = table(
        (
            (*c.span[1:3], *c[1:], -1 - at if c.span.side is None else sides.setdefault(c.span.side, at))
            for at, c in enumerate(here)
        ),
        6,
    ).T
    always, ever = zip(*map(_valid_days, here), strict=True)
    earliest, latest = start + first * MINUTE, end + last * MINUTE
    for days in range(int(latest.max()) // DAY + 1):
        since = np.zeros_like(path) if days else np.arange(1, len(here) + 1)
        counts = np.maximum(np.searchsorted(earliest + days * DAY, latest) - since, 0)
        a = np.repeat(np.arange(len(here)), counts)
        b = np.arange(len(a)) - np.repeat(np.cumsum(counts) - counts - since, counts)
        keep = (path[a] != path[b]) & (side[a] != side[b]) & _share_a_date(ever, a, b, days, horizon)
        a, b = a[keep], b[keep]
        low, high = overlapping_shifts(start[b] + days * DAY, end[b] + days * DAY, start[a], end[a])
        pairs = np.array([path[a], path[b], low, high], dtype=np.int32)
        possible, certain = low <= high, always == ever or _share_a_date(always, a, b, days, horizon)
        at_edge = [
            (*pairs[:, at].tolist(), *windows)
            for at in np.flatnonzero(possible & np.logical_not(certain))
            for windows in _valid_windows(here[a[at]], here[b[at]], days)
        ]
        yield pairs.compress(possible & certain, axis=1), at_edge


def _valid_days(candidate: PathSpan) -> tuple[int, int]:
    """The running days on which the rule applies at every shift, and at some."""
    span = candidate.span
    always, ever = span.days, 0
    for day, _, _ in days_reached(span.start, candidate.first, candidate.last):
        valid = span.days & shift_bits(span.place.valid, -day)
        always, ever = always & valid, ever | valid
    return always, ever


def _share_a_date(sets: Sequence[int], a: Ints, b: Ints, days: int, horizon: Horizon) -> Mask:
    padding, shared = ((0, 0), (0, -len(horizon) % 64)), np.zeros(len(a), dtype=bool)
    own, later = (np.packbits(np.pad(horizon.flags(bits >> by for bits in sets), padding), axis=1) for by in (0, days))
    for own_words, later_words in zip(own.view(np.uint64).T, later.view(np.uint64).T, strict=True):
        shared |= own_words[a] & later_words[b] != 0
    return shared


def _valid_windows(a: PathSpan, b: PathSpan, days: int) -> Iterator[tuple[int, int, int, int]]:
    """For two that only meet on the first or last valid date: the shifts at which both are still inside it."""
    common, valid = a.span.days & b.span.days >> days, a.span.place.valid
    for day_a, *shifts_a in days_reached(a.span.start, a.first, a.last):
        for day_b, *shifts_b in days_reached(b.span.start + days * DAY, b.first, b.last):
            if common & valid >> day_a & valid >> day_b:
                yield shifts_a[0], shifts_a[1], shifts_b[0], shifts_b[1]


def _merged(pairs: _Pairs) -> _Pairs:
    """Each pair in ascending order, with ranges that touch made one."""
    if not pairs.size:
        return pairs
    a, b, first, last = pairs
    pairs = np.where(a < b, pairs, [b, a, -last, -first])
    a, b, first, last = pairs
    # An offset per pair lets one running maximum serve all pairs.
    offset = (a.astype(np.int64) * (b.max() + 1) + b) * (ALWAYS[1] - ALWAYS[0])
    order = np.argsort(offset + first)
    pairs, offset = pairs.take(order, axis=1), offset[order]
    reached = np.maximum.accumulate(offset + pairs[3])
    begins = np.append(True, (offset + pairs[2])[1:] > reached[:-1] + 1)
    merged = pairs.compress(begins, axis=1)
    merged[3] = (reached - offset)[np.append(begins[1:], True)]
    return merged
