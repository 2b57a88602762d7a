"""The trains' spans become separations: the differences of shifts that each pair of paths must avoid."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import shift_bits
from allocator.engine.arrays import Ints, Mask, table
from allocator.engine.constraints import ALWAYS, SEPARATION_WIDTH
from allocator.rules.claims import Horizon, Place, Span, overlapping_shifts
from allocator.rules.occupancy import days_reached

_Lags = NDArray[np.int32]
"""Separations without windows come as the arrays a, b, first and last. There may be millions, so they are narrow."""

_LAG_FIELDS = 4
_WORD_BITS = 64


class PathSpan(NamedTuple):
    """This is a span of a path that may take the shifts from `first` to `last`."""

    span: Span
    path: int
    first: int
    last: int


class _Conflicts(NamedTuple):
    at_any_shifts: _Lags
    within_windows: list[tuple[int, ...]]  # whole separations


def separations_among(spans: Sequence[PathSpan], horizon: Horizon) -> Ints:
    """Return the separations that keep spans of different sides from overlapping at one place on a valid date."""
    by_place: dict[Place, list[PathSpan]] = {}
    for path_span in spans:
        by_place.setdefault(path_span.span.place, []).append(_moved_to_day_zero(path_span))
    at_any_shifts = [np.empty((_LAG_FIELDS, 0), dtype=np.int32)]
    within_windows = []
    for here in by_place.values():
        for conflicts in _Sweep(here, horizon).conflicts():
            at_any_shifts.append(conflicts.at_any_shifts)
            within_windows += conflicts.within_windows

    lags = _merged(np.concatenate(at_any_shifts, axis=1)).T
    rows = np.empty((len(lags) + len(within_windows), SEPARATION_WIDTH), dtype=np.int32)
    rows[: len(lags), :_LAG_FIELDS] = lags
    rows[: len(lags), _LAG_FIELDS:] = (*ALWAYS, *ALWAYS)
    rows[len(lags) :] = table(sorted(within_windows), SEPARATION_WIDTH)
    return cast(Ints, rows)


def _earliest_start(path_span: PathSpan) -> int:
    return path_span.span.start + path_span.first * MINUTE


def _moved_to_day_zero(path_span: PathSpan) -> PathSpan:
    """Count the span's times and days from the day on which it starts at the earliest."""
    span = path_span.span
    day = _earliest_start(path_span) // DAY
    moved = Span(span.place, span.start - day * DAY, span.end - day * DAY, shift_bits(span.days, day), span.side)
    return path_span._replace(span=moved)


class _Sweep:
    """A sweep over the spans at one place, in order of their earliest start, finds the pairs that can meet."""

    def __init__(self, spans: list[PathSpan], horizon: Horizon) -> None:
        self._horizon = horizon
        self._spans = spans = sorted(spans, key=_earliest_start)
        self._path = np.array([each.path for each in spans])
        self._side = np.array(_side_numbers(spans))
        self._start = np.array([each.span.start for each in spans])
        self._end = np.array([each.span.end for each in spans])
        self._earliest_start = self._start + np.array([each.first for each in spans]) * MINUTE
        self._latest_end = self._end + np.array([each.last for each in spans]) * MINUTE
        self._always_valid, self._ever_valid = zip(*map(_valid_days, spans), strict=True)

    def conflicts(self) -> Iterator[_Conflicts]:
        """Yield the conflicts for each number of days by which train b may run after train a."""
        for days_later in range(int(self._latest_end.max()) // DAY + 1):
            yield self._conflicts(days_later)

    def _conflicts(self, days_later: int) -> _Conflicts:
        a, b = self._pairs_in_reach(days_later)
        are_rivals = (self._path[a] != self._path[b]) & (self._side[a] != self._side[b])
        are_rivals &= self._share_a_date(self._ever_valid, a, b, days_later)
        a, b = a[are_rivals], b[are_rivals]

        later = days_later * DAY
        first, last = overlapping_shifts(self._start[b] + later, self._end[b] + later, self._start[a], self._end[a])
        lags = np.array([self._path[a], self._path[b], first, last], dtype=np.int32)
        can_overlap = first <= last
        if self._always_valid == self._ever_valid:
            return _Conflicts(lags.compress(can_overlap, axis=1), [])

        # Some pairs meet only on the first or last valid date, and a shift may take them out of it.
        at_any_shifts = self._share_a_date(self._always_valid, a, b, days_later)
        within_windows = [
            (*lags[:, pair].tolist(), *windows)
            for pair in np.flatnonzero(can_overlap & ~at_any_shifts)
            for windows in _valid_windows(self._spans[a[pair]], self._spans[b[pair]], days_later)
        ]
        return _Conflicts(lags.compress(can_overlap & at_any_shifts, axis=1), within_windows)

    def _pairs_in_reach(self, days_later: int) -> tuple[Ints, Ints]:
        """Return the pairs of spans in which b can start before a has ended. Each a has a run of consecutive b."""
        spans = np.arange(len(self._spans))
        # On the same day, each pair is taken once, with the earlier span as a.
        first_b = np.zeros_like(spans) if days_later else spans + 1
        beyond_b = np.searchsorted(self._earliest_start + days_later * DAY, self._latest_end)
        counts = np.maximum(beyond_b - first_b, 0)
        first_pair = np.cumsum(counts) - counts
        a = np.repeat(spans, counts)
        b = np.arange(len(a)) + np.repeat(first_b - first_pair, counts)
        return a, b

    def _share_a_date(self, days: Sequence[int], a: Ints, b: Ints, days_later: int) -> Mask:
        """Mark the pairs in which b runs so many days after a, on some of the days given for each span."""
        a_words = self._as_words(days)
        b_words = self._as_words([bits >> days_later for bits in days])
        shared = np.zeros(len(a), dtype=bool)
        for a_word, b_word in zip(a_words, b_words, strict=True):
            shared |= (a_word[a] & b_word[b]) != 0
        return shared

    def _as_words(self, days: Sequence[int]) -> NDArray[np.uint64]:
        """Cut sets of days into machine words: one row for every 64 days, and one column per set."""
        flags = np.pad(self._horizon.flags(days), ((0, 0), (0, -len(self._horizon) % _WORD_BITS)))
        return np.packbits(flags, axis=1).view(np.uint64).T


def _side_numbers(spans: list[PathSpan]) -> list[int]:
    """Number each side by its first span. A span without a side is on one of its own."""
    first_span: dict[Hashable, int] = {}
    numbers = []
    for position, path_span in enumerate(spans):
        side = path_span.span.side
        numbers.append(position if side is None else first_span.setdefault(side, position))
    return numbers


def _valid_days(path_span: PathSpan) -> tuple[int, int]:
    """Return the running days on which the rule applies at every shift, and those on which it applies at some."""
    span = path_span.span
    always = span.days
    ever = 0
    for day, _, _ in days_reached(span.start, path_span.first, path_span.last):
        valid = span.days & shift_bits(span.place.valid, -day)
        always &= valid
        ever |= valid
    return always, ever


def _valid_windows(a: PathSpan, b: PathSpan, days_later: int) -> Iterator[tuple[int, int, int, int]]:
    """Yield the windows of a's and b's shifts within which the two meet on a valid date."""
    common_days = a.span.days & (b.span.days >> days_later)
    valid = a.span.place.valid
    for a_day, a_first, a_last in days_reached(a.span.start, a.first, a.last):
        for b_day, b_first, b_last in days_reached(b.span.start + days_later * DAY, b.first, b.last):
            if common_days & (valid >> a_day) & (valid >> b_day):
                yield a_first, a_last, b_first, b_last


def _merged(lags: _Lags) -> _Lags:
    """Sort the lags by pair, with the lower path as a, and make one of a pair's ranges that overlap or touch."""
    if not lags.size:
        return lags
    a, b, first, last = lags
    lags = np.where(a < b, lags, [b, a, -last, -first])
    a, b, first, _ = lags
    # An offset per pair keeps the pairs' ranges apart, so that one running maximum serves all pairs.
    offset = (a.astype(np.int64) * (b.max() + 1) + b) * (ALWAYS[1] - ALWAYS[0])
    order = np.argsort(offset + first)
    lags = lags.take(order, axis=1)
    offset = offset[order]
    _, _, first, last = lags
    reached = np.maximum.accumulate(offset + last)
    begins_range = np.append(True, (offset + first)[1:] > reached[:-1] + 1)
    ends_range = np.append(begins_range[1:], True)
    merged = lags.compress(begins_range, axis=1)
    *_, merged_last = merged
    merged_last[:] = (reached - offset)[ends_range]
    return merged
