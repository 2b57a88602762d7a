"""Checks across rules. A misspelt name would otherwise make a rule apply to no train, silently."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from allocator.domain.errors import suggestion
from allocator.domain.limits import Rule
from allocator.domain.prices import PriceList
from allocator.domain.rulebook import Calendar, Charge, Column, Criterion, Rulebook
from allocator.domain.train_filter import TrainFilter
from allocator.formats.io.findings import Findings
from allocator.formats.requests.columns import OFFER_COLUMNS, REQUEST_COLUMNS

_KEYS_FOR_OPENING_HOURS = ("while_closed", "when_closing")  # in whatever kind of rule


def check_references(books: Mapping[str, Rulebook], prices: Mapping[str, PriceList], findings: Findings) -> None:
    """Report each name that no rulebook declares, and each id that two rules have. Both mappings go by file."""
    declared = _Declared(books.values())
    for file, model in (*books.items(), *prices.items()):
        for key, part in _parts(model, ()):
            where = f"{file}, key {'.'.join(key)}" if key else file
            for fault in declared.faults_in(part):
                findings.error(f"{where}: {fault}")
    _check_ids_differ(books, findings)


class _Declared:
    """The names that the rulebooks declare, for any of them to refer to."""

    def __init__(self, books: Collection[Rulebook]) -> None:
        self._columns = {name: column for book in books for name, column in book.columns.items()}
        self._number_columns = [name for name, column in self._columns.items() if column.kind == "number"]
        self._segments = [segment for book in books for segment in book.segments]
        self._opening_hours = [name for book in books for name in book.opening_hours]

    def faults_in(self, part: BaseModel) -> Iterator[str]:
        """Yield the faults in a model's own values, but not in the models inside it."""
        hours = [getattr(part, key, None) for key in _KEYS_FOR_OPENING_HOURS]
        yield from _unknown(hours, self._opening_hours, "the id of some [opening_hours]")
        match part:
            case TrainFilter():
                yield from self._filter_faults(part)
            case Criterion():
                yield from self._unknown_numbers(part.highest)
            case Charge():
                yield from self._unknown_numbers(part.per)
            case Column():
                yield from _column_faults(part)
            case Calendar():
                yield from _calendar_faults(part)
            case Rulebook():
                yield from _rulebook_faults(part)

    def _filter_faults(self, trains: TrainFilter) -> Iterator[str]:
        yield from _unknown(trains.segments, self._segments, "one of the rulebooks' `segments`")
        yield from _unknown(trains.columns, self._columns, "one of the rulebooks' [columns]")
        yield from self._unknown_numbers(trains.above)
        for name, wanted in trains.columns.items():
            if name in self._columns and not isinstance(wanted, bool):
                yield from _unknown(wanted, self._columns[name].choices, f"one of the choices of the column {name!r}")

    def _unknown_numbers(self, names: Iterable[str]) -> Iterator[str]:
        return _unknown(names, self._number_columns, "a number among the rulebooks' [columns]")


def _parts(value: object, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], BaseModel]]:
    """Yield every model that is written in a value, however deep, with its key."""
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


def _unknown(names: Iterable[str | None], known: Collection[str], expected: str) -> Iterator[str]:
    for name in names:
        if name and name not in known:
            yield f"{name!r}: expected {expected}.{suggestion(name, list(known))}"


def _column_faults(column: Column) -> Iterator[str]:
    if (column.kind == "choice") != bool(column.choices):
        yield 'a column has `choices` exactly if its kind is "choice"'


def _calendar_faults(calendar: Calendar) -> Iterator[str]:
    if calendar.time_zone:
        try:
            ZoneInfo(calendar.time_zone)
        except (KeyError, ValueError, OSError):
            yield f"{calendar.time_zone!r}: expected a time zone such as 'Europe/Paris'"


def _rulebook_faults(book: Rulebook) -> Iterator[str]:
    if book.first_day and book.last_day and book.last_day < book.first_day:
        yield "`last_day` lies before `first_day`"
    for name in book.columns:
        if name in REQUEST_COLUMNS or name in OFFER_COLUMNS:
            yield f"[columns] declares {name!r}, which requests or offers have already"


def _check_ids_differ(books: Mapping[str, Rulebook], findings: Findings) -> None:
    first_places: dict[str, str] = {}
    for file, book in books.items():
        for table, name in _ids_in_tables(book):
            place = f"{file}, key {table}.{name}"
            first_place = first_places.setdefault(name, place)
            if first_place != place:
                findings.error(f"{place}: expected an id of its own, but {first_place} has it too")


def _ids_in_tables(book: Rulebook) -> Iterator[tuple[str, str]]:
    for key, value in book:
        if isinstance(value, dict):
            yield from ((key, name) for name, entry in value.items() if isinstance(entry, Rule))
