"""Some notes depend on when a train runs: those on clock changes, and those that a rulebook gives.

A moment here is in seconds: the ordinal of its date times `DAY`, plus its time of day.
"""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from allocator.domain.clock import DAY, HOUR, MINUTE, WEEKDAYS, clock_text
from allocator.domain.days import Days
from allocator.domain.limits import Note
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.explain.obstacles import dates_text
from allocator.rules.claims import Horizon
from allocator.rules.kinds.closures import closed_hours


class ClockChanges:
    """This object warns of trains that run in an hour that is left out or comes twice."""

    def __init__(self, time_zone: str | None, horizon: Horizon) -> None:
        self._hours = list(_changing_hours(time_zone, horizon)) if time_zone else []

    def notes(self, request: Request, shift: int) -> Iterator[str]:
        """Yields a note for each clock change during which the train is under way."""
        departure = request.route.departure + shift * MINUTE
        arrival = request.route.arrival + shift * MINUTE
        for hour in self._hours:
            # These are the ordinals of the running days from which the train would touch the hour.
            first_day = (hour - arrival - 1) // DAY + 1
            last_day = (hour + HOUR - departure - 1) // DAY
            if _has_day_between(request.days, first_day, last_day):
                yield f"It runs in the hour of the clock change on {_date_of(hour)}; check its times for that night."


def _changing_hours(time_zone: str, horizon: Horizon) -> Iterator[int]:
    midnight = datetime.combine(horizon.first, time(), ZoneInfo(time_zone))
    for hours in range(24 * len(horizon)):
        start = midnight + timedelta(hours=hours)
        if start.utcoffset() != start.replace(fold=1).utcoffset():
            yield start.toordinal() * DAY + start.hour * HOUR


def _has_day_between(days: Days, first: int, last: int) -> bool:
    if last < first:
        return False
    one_bit_per_day = (1 << (last - first + 1)) - 1
    return bool(days.bits_from(first) & one_bit_per_day)


class _RulebookNote(NamedTuple):
    note: Note
    book: Rulebook
    closed: list[tuple[int, int]] | None  # the moments of closing and opening, if the note depends on opening hours


class RulebookNotes:
    """This object picks the rulebooks' notes that apply to a path."""

    def __init__(self, scenario: Scenario, horizon: Horizon) -> None:
        self._notes = []
        for book in scenario.rulebooks:
            for note in book.notes.values():
                closed = None
                if opening_hours := note.while_closed or note.when_closing:
                    closed = closed_hours(opening_hours, book, scenario, horizon.first, horizon.last)
                self._notes.append(_RulebookNote(note, book, closed))

    def of(self, request: Request, shift: int) -> Iterator[str]:
        """Yields the texts for a train at this shift. One that holds on some running days only names them."""
        for note, book, closed in self._notes:
            if not (note.trains.include(request, shift) and book.covers(request)):
                continue
            if closed is None:
                yield note.text
                continue
            for text, dates in _dates_by_text(note, closed, request, shift).items():
                if len(set(dates)) == len(request.days):
                    yield text
                else:
                    yield f"On {dates_text(Days.of(dates), True)}: {text}"


def _dates_by_text(note: Note, closed: list[tuple[int, int]], request: Request, shift: int) -> dict[str, list[date]]:
    """Finds the dates on which the train is under way during a closure, or when one begins, as the note asks."""
    start, end = (seconds + shift * MINUTE for seconds in request.run.span)
    dates: dict[str, list[date]] = {}
    for day in request.days:
        since = day.toordinal() * DAY + start
        until = day.toordinal() * DAY + end
        for closes, opens in closed:
            if closes >= until or since >= (closes if note.when_closing else opens):
                continue
            text = note.text.replace("{closed_from}", _moment_text(closes, seen_from=since))
            dates.setdefault(text, []).append(_date_of(since))
    return dates


def _moment_text(moment: int, seen_from: int) -> str:
    if moment // DAY == seen_from // DAY:
        return clock_text(moment)
    return f"{WEEKDAYS[_date_of(moment).weekday()]} {clock_text(moment)}"


def _date_of(moment: int) -> date:
    return date.fromordinal(moment // DAY)
