"""An import from end to end: read, select, lay onto the network, couple, price and write."""

import os
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from statistics import fmean
from zoneinfo import ZoneInfo

from allocator.domain.days import Days
from allocator.domain.errors import InputError
from allocator.domain.network.geometry import Position
from allocator.domain.network.network import Network
from allocator.formats.io import size_limits as limits
from allocator.formats.io.findings import Findings
from allocator.formats.io.shipped import shipped
from allocator.formats.io.table_out import Table, write_table
from allocator.formats.io.toml_file import read_toml
from allocator.formats.network.loading import load_network
from allocator.formats.rulebooks.loading import LoadedRules, load_rules
from allocator.formats.scenario.layers import Layer, ScenarioFile
from allocator.importers.assumptions import load_assumptions
from allocator.importers.coupling import couple
from allocator.importers.options import Options
from allocator.importers.reading import MAX_DAY_OFFSET, check_count, check_period
from allocator.importers.requests import ImportedRequest, requests_of
from allocator.importers.selection import lay_wanted_trains, trains_of_agencies, wanted_dates
from allocator.importers.summary import Summary
from allocator.importers.table import table_of
from allocator.importers.timetable import ImportContext, SourceTrain

Reader = Callable[[Path, ImportContext], Iterable[SourceTrain]]


def convert(read: Reader, source: Path, out: Path, options: Options) -> Summary:
    """Import `source` with the reader of its format, and write the requests file `out`.

    Raises InputError, and then leaves an earlier `out` as it was.
    """
    _check_files(source, out)
    rules = _load_rules(options)
    wanted = wanted_dates(options)
    summary = Summary()

    trains = read(source, _context(rules, options, wanted, summary))
    trains = trains_of_agencies(trains, options.agencies, summary)
    laid = lay_wanted_trains(trains, rules, options, wanted, summary)
    requests = requests_of(couple(laid, summary), rules, load_assumptions().estimates, summary)

    if not requests:
        raise InputError([f"{source}: no train is left to import, so nothing was written.", *summary.lines()])
    check_count(len(requests), limits.MAX_ROWS, "requests", source)
    dates = _running_days(requests)
    check_period(dates, source, margin=0)

    _write_atomically(table_of(requests, options.priority), out)
    _count_requests(requests, rules.network, summary)
    summary.headline = _headline(requests, dates, out, options.move_weeks)
    return summary


def _check_files(source: Path, out: Path) -> None:
    if not source.is_dir():
        limits.check_size(source, limits.MAX_UNPACKED_BYTES)
    if out.exists() and not out.is_file():
        raise InputError(f"--out {out}: expected the name of a file, such as requests.csv or requests.xlsx.")
    is_in_source = source.resolve() in out.resolve().parents and out.suffix.lower() in (".txt", ".xml")
    if out.exists() and (is_in_source or out.samefile(source)):
        raise InputError(f"--out {out}: this is part of the source. Choose another name.")


def _load_rules(options: Options) -> LoadedRules:
    findings = Findings()
    names = options.rulebooks or read_toml(shipped("data", "defaults.toml"), findings)["rulebooks"]
    layer = Layer(Path("--rulebook"), ScenarioFile(rulebooks=tuple(names)))
    rules = load_rules([layer], findings)
    if options.network:
        return replace(rules, network=load_network(options.network))
    return rules


def _context(rules: LoadedRules, options: Options, wanted: Days, summary: Summary) -> ImportContext:
    back_to_source = -7 * options.move_weeks
    # A train may depart some days before or after the date that its source gives it.
    margin = timedelta(MAX_DAY_OFFSET)
    window = Days.between(wanted.first - margin, wanted.last + margin)

    first = options.first_day or min((book.first_day for book in rules.books if book.first_day), default=None)
    last = options.last_day or max((book.last_day for book in rules.books if book.last_day), default=None)
    default_period = Days.between(first, last) if first and last else Days()

    zone = rules.calendar.time_zone
    return ImportContext(
        summary=summary,
        window=window.moved(back_to_source),
        default_period=default_period.moved(back_to_source),
        default_period_text=f"{first} to {last}",
        time_zone=ZoneInfo(zone) if zone else None,
        network_centre=_centre_of(rules.network),
    )


def _centre_of(network: Network) -> Position | None:
    positions = [point.position for point in network.points.values() if point.position]
    if not positions:
        return None
    latitudes, longitudes = zip(*positions, strict=True)
    return fmean(latitudes), fmean(longitudes)


def _running_days(requests: list[ImportedRequest]) -> Days:
    dates = Days()
    for days in {imported.request.days for imported in requests}:
        dates |= days
    return dates


def _count_requests(requests: list[ImportedRequest], network: Network, summary: Summary) -> None:
    for imported in requests:
        where = "on" if imported.request.run.way.edges else "wholly outside"
        summary.took.add(f"requests {where} the network {network.name!r}", imported.request.type)
        summary.assumed.add("fees are estimates, from the price list and estimated kilometres")


def _headline(requests: list[ImportedRequest], dates: Days, out: Path, move_weeks: int) -> str:
    train_days = sum(len(imported.request.days) for imported in requests)
    period = f"from {dates.first} to {dates.last}"
    if move_weeks:
        period += f", moved by {move_weeks} weeks"
    return f"Wrote {out}. Requests: {len(requests):,}. Train-days: {train_days:,}, {period}."


def _write_atomically(table: Table, out: Path) -> None:
    target = out.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".import-", dir=target.parent) as staging:
            draft = Path(staging, target.name)
            write_table(table, draft, "xlsx" if out.suffix.lower() == ".xlsx" else "csv")
            os.replace(draft, target)
    except OSError as error:
        raise InputError(f"--out {out}: cannot be written ({error.strerror}).") from None
