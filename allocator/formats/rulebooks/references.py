"""Checks across rules. A misspelt name would otherwise make a rule apply to no train, silently."""

from collections.abc import Iterable, Iterator, Mapping
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from allocator.domain.errors import suggestion
from allocator.domain.limits import Rule
from allocator.domain.prices import PriceList
from allocator.domain.rulebook import Calendar, Charge, Column, Criterion, Rulebook
from allocator.domain.train_filter import TrainFilter
from allocator.formats.io.findings import Findings
from allocator.formats.requests.columns import OFFER_COLUMNS, REQUEST_COLUMNS


def check_references(books: Mapping[str, Rulebook], prices: Mapping[str, PriceList], findings: Findings) -> None:
    """Both mappings go by file."""
    columns = {name: column for book in books.values() for name, column in book.columns.items()}
    segments = [segment for book in books.values() for segment in book.segments]
    hours = [name for book in books.values() for name in book.opening_hours]
    for where, model in (*books.items(), *prices.items()):
        for key, part in _parts(model, ()):
            for fault in _faults(part, columns, segments, hours):
                findings.error(f"{where}, key {'.'.join(key)}: {fault}" if key else f"{where}: {fault}")
    owners: dict[str, str] = {}
    for where, book in books.items():
        for table, value in book:
            for name, rule in value.items() if isinstance(value, dict) else ():
                place = f"{where}, key {table}.{name}"
                if isinstance(rule, Rule) and owners.setdefault(name, place) != place:
                    findings.error(f"{place}: expected an id of its own, but {owners[name]} has it too")


def _parts(value: object, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], BaseModel]]:
    entries: Iterable[tuple[object, object]] = ()
    if isinstance(value, BaseModel):
        yield key, value
        entries = ((name, getattr(value, name)) for name in sorted(value.model_fields_set))
    elif isinstance(value, dict):
        entries = value.items()
    elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
        entries = enumerate(value)
    for name, entry in entries:
        yield from _parts(entry, (*key, str(name)))


def _unknown(names: Iterable[str | None], known: Iterable[str], what: str) -> Iterator[str]:
    known = list(known)
    yield from (f"{name!r}: expected {what}.{suggestion(name, known)}" for name in names if name and name not in known)


def _faults(part: BaseModel, columns: Mapping[str, Column], segments: list[str], hours: list[str]) -> Iterator[str]:
    numbers = [name for name, column in columns.items() if column.kind == "number"]
    named = (getattr(part, key, None) for key in ("while_closed", "when_closing"))
    yield from _unknown(named, hours, "the id of some [opening_hours]")
    if isinstance(part, TrainFilter):
        yield from _unknown(part.segments, segments, "one of the rulebooks' `segments`")
        yield from _unknown(part.columns, columns, "one of the rulebooks' [columns]")
        yield from _unknown(part.above, numbers, "a number among the rulebooks' [columns]")
        for name, wanted in part.columns.items():
            if name in columns and not isinstance(wanted, bool):
                yield from _unknown(wanted, columns[name].choices, f"one of the choices of the column {name!r}")
    elif isinstance(part, Criterion | Charge):
        summed = part.highest if isinstance(part, Criterion) else part.per
        yield from _unknown(summed, numbers, "a number among the rulebooks' [columns]")
    elif isinstance(part, Column) and (part.kind == "choice") != bool(part.choices):
        yield 'a column has `choices` exactly if its kind is "choice"'
    elif isinstance(part, Calendar) and part.time_zone:
        try:
            ZoneInfo(part.time_zone)
        except (KeyError, ValueError, OSError):
            yield f"{part.time_zone!r}: expected a time zone such as 'Europe/Paris'"
    elif isinstance(part, Rulebook):
        if part.first_day and part.last_day and part.last_day < part.first_day:
            yield "`last_day` lies before `first_day`"
        for name in part.columns:
            if name in REQUEST_COLUMNS or name in OFFER_COLUMNS:
                yield f"[columns] declares {name!r}, which requests or offers have already"
