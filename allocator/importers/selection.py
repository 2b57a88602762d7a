"""Applies the user's options to the trains of a source: which agencies, which dates, which type."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from allocator.domain.days import Days
from allocator.domain.errors import InputError, suggestion
from allocator.domain.vocabulary import TrafficType
from allocator.formats.io import size_limits as limits
from allocator.formats.io.findings import some_of
from allocator.formats.rulebooks.loading import LoadedRules
from allocator.importers.assumptions import load_assumptions
from allocator.importers.laying.laid import LaidTrain
from allocator.importers.laying.layer import RouteBuilder
from allocator.importers.options import Options
from allocator.importers.summary import Summary
from allocator.importers.timetable import SourceTrain, UnusableTrain

_ALL_DATES = Days.between(date(limits.FIRST_YEAR, 1, 1), date(limits.LAST_YEAR, 12, 31))
_LEADING_LETTERS = re.compile(r"[^\W\d]+")


def wanted_dates(options: Options) -> Days:
    """Return the dates on which the requests may depart."""
    first = options.first_day or _ALL_DATES.first
    last = options.last_day or _ALL_DATES.last
    if first not in _ALL_DATES or last not in _ALL_DATES or last < first:
        years = f"{limits.FIRST_YEAR} to {limits.LAST_YEAR}"
        raise InputError(f"--first-day {first}, --last-day {last}: expected the earlier date first, both in {years}.")
    return Days.between(first, last)


def trains_of_agencies(
    trains: Iterable[SourceTrain], agencies: Sequence[str], summary: Summary
) -> Iterator[SourceTrain]:
    """Yield the trains of these agencies, or all if none is named. Raises InputError if one of them has no train."""
    wanted = {agency.casefold() for agency in agencies}
    seen: set[str] = set()
    for train in trains:
        names = (train.applicant, train.applicant_id)
        seen.update(name for name in names if name)
        if not wanted or any(name.casefold() in wanted for name in names):
            yield train
        else:
            summary.skipped.add("trains of other agencies", train.applicant)
    known = {name.casefold() for name in seen}
    unknown = [agency for agency in agencies if agency.casefold() not in known]
    if unknown:
        raise InputError(_unknown_agency_message(agency, seen) for agency in unknown)


def _unknown_agency_message(agency: str, seen: set[str]) -> str:
    message = f"--agency {agency!r}: the source has no train of it."
    if hint := suggestion(agency, seen):
        return message + hint
    if seen:
        return f"{message} It has {some_of(sorted(seen))}."
    return f"{message} It names none."


def lay_wanted_trains(
    trains: Iterable[SourceTrain], rules: LoadedRules, options: Options, wanted: Days, summary: Summary
) -> list[LaidTrain]:
    """Move the trains to their new dates, lay them onto the network, and keep those that the options ask for."""
    assumptions = load_assumptions()
    layer = RouteBuilder(rules, assumptions, summary)
    kept = []
    for train in trains:
        summary.took.add("trains read")
        stated_type = train.type or _type_by_name(train.categories)
        type = stated_type or options.type or assumptions.types.default
        try:
            laid = _lay_if_wanted(_moved(train, options.move_weeks), type, layer, options, wanted)
        except UnusableTrain as reason:
            summary.skipped.add(str(reason), train.id)
            continue
        if not stated_type:
            summary.assumed.add(f"trains are {type}, as the source does not say; see --type", train.name or train.id)
        if laid.stock.diesel:
            summary.assumed.add("trains are diesel trains, as no way under the wires suits them", train.id)
        kept.append(laid)
    return kept


def _moved(train: SourceTrain, weeks: int) -> SourceTrain:
    move = timedelta(weeks=weeks)
    received = train.received + move if train.received else None
    return replace(train, days=train.days.moved(move.days), received=received)


def _lay_if_wanted(
    train: SourceTrain, type: TrafficType, layer: RouteBuilder, options: Options, wanted: Days
) -> LaidTrain:
    """Lay the train and cut its days to the wanted ones. Raises UnusableTrain if it is to be skipped."""
    if not train.days:
        raise _no_running_day(options)
    laid = layer.lay(train, type)
    days = laid.days & wanted.moved(-laid.legs[0].day_offset)
    if not days:
        raise _no_running_day(options)
    if not options.keep_outside and not any(leg.by_network for leg in laid.legs):
        raise UnusableTrain("trains that do not run on the network, which `--outside keep` would take")
    # The calls are no longer needed, and are most of the memory.
    return replace(laid, days=days, train=replace(train, calls=()))


def _no_running_day(options: Options) -> UnusableTrain:
    reason = "trains without a running day"
    if options.first_day or options.last_day:
        reason += f" from {options.first_day or 'the start'} to {options.last_day or 'the end'}, after any move"
    return UnusableTrain(reason)


def _type_by_name(categories: Iterable[str]) -> TrafficType | None:
    """Tell the type from the first category that begins with a known word, such as "ICE" in "ICE 1570"."""
    for category in categories:
        word = _LEADING_LETTERS.match(category)
        if not word:
            continue
        for type, names in load_assumptions().types.names.items():
            if word[0].upper() in names:
                return type
    return None
