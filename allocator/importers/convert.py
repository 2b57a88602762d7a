"""An import from end to end: read, select, lay onto the network, couple, price and write."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import reduce
from operator import or_
from pathlib import Path
from statistics import fmean
from zoneinfo import ZoneInfo

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.domain.errors import InputError, suggestion
from allocator.domain.vocabulary import TrafficType
from allocator.formats.io import size_limits as limits
from allocator.formats.io.findings import Findings, some_of
from allocator.formats.io.shipped import shipped
from allocator.formats.io.table_out import Table, write_table
from allocator.formats.io.toml_file import read_toml
from allocator.formats.network.loading import load_network
from allocator.formats.rulebooks.loading import Rules, load_rules
from allocator.formats.scenario.layers import Layer, ScenarioFile
from allocator.importers.assumptions import load_assumptions
from allocator.importers.coupling import couple
from allocator.importers.laying.layer import Laid, RouteLayer
from allocator.importers.options import Options
from allocator.importers.reading import MAX_DAY_OFFSET, check_period, within
from allocator.importers.requests import rows_of, table_of
from allocator.importers.summary import Summary
from allocator.importers.timetable import Context, Train, UnusableTrain

Reader = Callable[[Path, Context], Iterable[Train]]

_ALL_DATES = Days.between(date(limits.FIRST_YEAR, 1, 1), date(limits.LAST_YEAR, 12, 31))


def convert(read: Reader, source: Path, out: Path, options: Options) -> Summary:
    """Raises InputError, and then leaves an earlier `out` as it was."""
    _check_target(source, out)
    rules, summary, wanted = _rules(options), Summary(), _wanted_dates(options)
    trains = _of_agencies(read(source, _context(rules, options, wanted, summary)), options, summary)
    laid = list(_laid(trains, rules, options, wanted, summary))
    rows = rows_of(couple(laid, summary), rules, load_assumptions().estimates, summary)
    if not rows:
        raise InputError([f"{source}: no train is left to import, so nothing was written.", *summary.lines()])
    within(len(rows), limits.MAX_ROWS, "requests", source)
    dates = check_period(reduce(or_, {row.request.days for row in rows}), source, margin=0)
    for row in rows:
        place = "on" if row.request.run.way.edges else "wholly outside"
        summary.took.add(f"requests {place} the network {rules.network.name!r}", row.request.type)
        summary.assumed.add("fees are estimates, from the price list and estimated kilometres")
    _write(table_of(rows, options.priority), out)
    moved = f", moved by {options.move_weeks} weeks" if options.move_weeks else ""
    train_days = sum(len(row.request.days) for row in rows)
    summary.headline = (
        f"Wrote {out}. Requests: {len(rows):,}. Train-days: {train_days:,}, from {dates.first} to {dates.last}{moved}."
    )
    return summary


def _rules(options: Options) -> Rules:
    findings = Findings()
    names = options.rulebooks or read_toml(shipped("data", "defaults.toml"), findings)["rulebooks"]
    rules = load_rules([Layer(Path("--rulebook"), ScenarioFile(rulebooks=tuple(names)))], findings)
    return replace(rules, network=load_network(options.network)) if options.network else rules


def _wanted_dates(options: Options) -> Days:
    first, last = options.first_day or _ALL_DATES.first, options.last_day or _ALL_DATES.last
    if first not in _ALL_DATES or last not in _ALL_DATES or last < first:
        years = f"{limits.FIRST_YEAR} to {limits.LAST_YEAR}"
        raise InputError(f"--first-day {first}, --last-day {last}: expected the earlier date first, both in {years}.")
    return Days.between(first, last)


def _context(rules: Rules, options: Options, wanted: Days, summary: Summary) -> Context:
    # A train may depart some days before or after the date that its source gives it.
    margin, back = timedelta(MAX_DAY_OFFSET), -7 * options.move_weeks
    window = Days.between(wanted.first - margin, wanted.last + margin).moved(back)
    first = options.first_day or min((book.first_day for book in rules.books if book.first_day), default=None)
    last = options.last_day or max((book.last_day for book in rules.books if book.last_day), default=None)
    undated = Days.between(first, last).moved(back) if first and last else Days()
    positions = [point.position for point in rules.network.points.values() if point.position]
    centre = (fmean(at[0] for at in positions), fmean(at[1] for at in positions)) if positions else None
    zone = ZoneInfo(rules.calendar.time_zone) if rules.calendar.time_zone else None
    return Context(summary, window, undated, f"{first} to {last}", zone, centre)


def _of_agencies(trains: Iterable[Train], options: Options, summary: Summary) -> Iterator[Train]:
    wanted = {agency.casefold() for agency in options.agencies}
    seen: set[str] = set()
    for train in trains:
        names = (train.applicant, train.applicant_id)
        seen.update(filter(None, names))
        if not wanted or any(name.casefold() in wanted for name in names):
            yield train
        else:
            summary.skipped.add("trains of other agencies", train.applicant)
    known = {name.casefold() for name in seen}
    if unknown := [agency for agency in options.agencies if agency.casefold() not in known]:
        has = f"It has {some_of(sorted(seen))}." if seen else "It names none."
        raise InputError(
            f"--agency {a!r}: the source has no train of it.{suggestion(a, seen) or ' ' + has}" for a in unknown
        )


def _laid(trains: Iterable[Train], rules: Rules, options: Options, wanted: Days, summary: Summary) -> Iterator[Laid]:
    layer, move = RouteLayer(rules, load_assumptions(), summary), timedelta(weeks=options.move_weeks)
    no_day = "trains without a running day"
    if options.first_day or options.last_day:
        no_day += f" from {options.first_day or 'the start'} to {options.last_day or 'the end'}, after any move"
    for train in trains:
        summary.took.add("trains read")
        train = replace(train, days=train.days.moved(move.days), received=train.received and train.received + move)
        stated = train.type or _type_by_name(train.categories)
        try:
            if not train.days:
                raise UnusableTrain(no_day)
            laid = layer.lay(train, stated or options.type or load_assumptions().types.default)
            days = laid.days & wanted.moved(-(laid.legs[0].departure // DAY))
            if not days:
                raise UnusableTrain(no_day)
            if not options.keep_outside and not any(leg.by_network for leg in laid.legs):
                raise UnusableTrain("trains that do not run on the network, which `--outside keep` would take")
        except UnusableTrain as reason:
            summary.skipped.add(str(reason), train.id)
            continue
        if not stated:
            summary.assumed.add(
                f"trains are {laid.stock.type}, as the source does not say; see --type", train.name or train.id
            )
        if laid.stock.diesel:
            summary.assumed.add("trains are diesel trains, as no way under the wires suits them", train.id)
        # The calls are no longer needed, and are most of the memory.
        yield replace(laid, days=days, train=replace(train, calls=()))


def _type_by_name(categories: Iterable[str]) -> TrafficType | None:
    names = load_assumptions().types.names
    words = (match[0].upper() for category in categories if (match := re.match(r"[^\W\d]+", category)))
    return next((type for word in words for type in names if word in names[type]), None)


def _check_target(source: Path, out: Path) -> None:
    if not source.is_dir():
        limits.check_size(source, limits.MAX_UNPACKED_BYTES)
    if out.exists() and not out.is_file():
        raise InputError(f"--out {out}: expected the name of a file, such as requests.csv or requests.xlsx.")
    inside = source.resolve() in out.resolve().parents and out.suffix.lower() in (".txt", ".xml")
    if out.exists() and (inside or out.samefile(source)):
        raise InputError(f"--out {out}: this is part of the source. Choose another name.")


def _write(table: Table, out: Path) -> None:
    target = out.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".import-", dir=target.parent) as staging:
            draft = Path(staging, target.name)
            write_table(table, draft, "xlsx" if out.suffix.lower() == ".xlsx" else "csv")
            os.replace(draft, target)
    except OSError as error:
        raise InputError(f"--out {out}: cannot be written ({error.strerror}).") from None
