"""Joins the parts of a railML train into the runs that it makes on different days.

A train is a sequence of sections (`trainPartSequence`). Each has one or more parts, and each part its own days.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.importers.railml.parts import TrainPart


class ChainedPart(NamedTuple):
    """A part in a chain, with the days that are added to its times so that it follows the part before."""

    part: TrainPart
    days_later: int


class PartChain(NamedTuple):
    """Parts that follow each other on the same days."""

    days: Days
    parts: tuple[ChainedPart, ...]


class _DayOffsets(NamedTuple):
    """What makes a section count from the day on which the train set out."""

    added_to_times: int = 0
    taken_from_dates: int = 0


def chains_of(sections: Sequence[Sequence[TrainPart]], days_of: Callable[[TrainPart], Days]) -> list[PartChain]:
    """Join sections, none of them empty, into chains.

    On each day a section is run by the first of its parts that runs then. The others are coupled to that one.
    """
    ended: list[PartChain] = []
    running: list[PartChain] = []
    offsets = _DayOffsets()
    for index, parts in enumerate(sections):
        if index > 0:
            offsets = _offsets_after(sections[index - 1][0], offsets, parts[0])
        continued = []
        covered = Days()
        for part in parts:
            days = days_of(part).moved(-offsets.taken_from_dates) - covered
            covered |= days
            continued += _continued_by(ChainedPart(part, offsets.added_to_times), days, running)
        ended += [PartChain(chain.days - covered, chain.parts) for chain in running]
        running = [chain for chain in continued if chain.days]
    return [chain for chain in running + ended if chain.days]


def _continued_by(part: ChainedPart, days: Days, running: list[PartChain]) -> list[PartChain]:
    """Add the part to each chain on their common days. On its other days it begins a new chain."""
    chains = []
    for chain in running:
        chains.append(PartChain(chain.days & days, (*chain.parts, part)))
        days -= chain.days
    chains.append(PartChain(days, (part,)))
    return chains


def _offsets_after(previous: TrainPart, offsets: _DayOffsets, part: TrainPart) -> _DayOffsets:
    """Return the offsets with which a part follows the previous one, which has `offsets`.

    A part after midnight may count its times from 0 again. Its operating period is then a day later, or the same one.
    """
    previous_times = previous.times
    times = part.times
    if not (previous_times and times):
        return offsets
    end = previous_times[-1] + offsets.added_to_times * DAY
    if previous_times[-1] < previous_times[0]:
        end += DAY  # its own times wrap at midnight
    days_later = max(0, (end - times[0] + DAY // 2) // DAY)
    periods = _period_ids(previous) | _period_ids(part)
    if len(periods) < 2:
        return _DayOffsets(days_later, offsets.taken_from_dates)
    return _DayOffsets(days_later, days_later)


def _period_ids(part: TrainPart) -> set[str | None]:
    return {reference.get("ref") for reference in part.head.iterfind("operatingPeriodRef")}
