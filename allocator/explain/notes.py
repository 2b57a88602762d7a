"""What an applicant should know about its offer, beside the result."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from allocator.domain.clock import DAY, HOUR, MINUTE, WEEKDAYS, clock_text
from allocator.domain.days import Days
from allocator.domain.limits import Note
from allocator.domain.prices import charges_of
from allocator.domain.rulebook import Rulebook
from allocator.domain.words import euro_text, listed
from allocator.explain.obstacles import dates_text, shift_text
from allocator.explain.way_notes import WayNotes
from allocator.procedure.proceedings import Proceedings
from allocator.rules.claims import Horizon, Train
from allocator.rules.kinds.closures import closed_hours
from allocator.rules.occupancy import Occupancy


class Notes:
    def __init__(self, proceedings: Proceedings, way_notes: WayNotes) -> None:
        self._way_notes = way_notes
        self._proceedings, scenario, ledger = proceedings, proceedings.scenario, proceedings.ledger
        self._clock_changes = _clock_changes(scenario.calendar.time_zone, ledger.horizon)
        self._unproven = {name for group in proceedings.groups if not group.proven for name in group.members}
        self._short_tunnels = Occupancy()
        for train, path in ledger.paths.items():
            for rule in proceedings.limits.tunnels:
                self._short_tunnels.add(train, rule.spans(train, banned=False), path.shift)
        self._rules = [
            (note, book, self._closed(note, book)) for book in scenario.rulebooks for note in book.notes.values()
        ]

    def _closed(self, note: Note, book: Rulebook) -> list[tuple[int, int]] | None:
        name, horizon = note.while_closed or note.when_closing, self._proceedings.ledger.horizon
        return closed_hours(name, book, self._proceedings.scenario, horizon.first, horizon.last) if name else None

    def of(self, train: Train) -> Iterator[str]:
        proceedings, request = self._proceedings, train.request
        if request.id in proceedings.at_stake and request.id not in proceedings.bidding.open:
            yield "An open auction could change this result."
        if request.id in self._unproven and train not in proceedings.ledger.paths:
            yield "The selection that leaves it out is the best found, but not proven to be the best."
        if request.received and request.received.date() > request.days.first and not request.settled:
            yield "It was received after its first running day."
        yield from self._way_notes.of(request)
        path = proceedings.ledger.paths.get(train)
        if path is None:
            return
        if train.terms.lost_path:
            yield f"It is {request.notice.late_min} min late, so it has lost its slot and gets the next free one."
        elif request.settled and (moved := path.shift - (request.settled.shift or 0)):
            yield f"With its holder's consent the contract now runs {shift_text(moved)}."
        yield from self._broken_links(train, path.shift)
        yield from self._meetings(train, path.shift)
        start, end = (seconds + path.shift * MINUTE for seconds in (request.route.departure, request.route.arrival))
        for change in self._clock_changes:
            if _running_days(request.days, start, end + 1, change, change + HOUR):
                day = date.fromordinal(change // DAY)
                yield f"It runs in the hour of the clock change on {day}; check its times for that night."
        for note, book, closed in self._rules:
            if note.trains.include(request, path.shift) and book.covers(request):
                yield from [note.text] if closed is None else _while_closed(note, closed, train, path.shift)
        for charge, cents in charges_of(request, proceedings.scenario.rulebooks):
            yield f"{charge.name[:1].upper()}{charge.name[1:]}: {euro_text(cents)}."

    def _broken_links(self, train: Train, shift: int) -> Iterator[str]:
        proceedings, ledger = self._proceedings, self._proceedings.ledger
        for link in proceedings.links.get(train.request.id, ()):
            arrives = link.arriving == train.request.id
            other = ledger.by_id.get(link.departing if arrives else link.arriving)
            kind = "turn-round" if link.is_turn_round else "connection"
            broken = f"The requested {kind} at {proceedings.scenario.network.name_of(link.point)} needs coordination"
            if other is None:
                yield f"{broken}: the other train has no path."
            elif (short := link.least_lag - (ledger.paths[other].shift - shift) * (1 if arrives else -1)) > 0:
                yield f"{broken}: it is broken by {short} min."

    def _meetings(self, train: Train, shift: int) -> Iterator[str]:
        for rule in self._proceedings.limits.tunnels:
            met = self._short_tunnels.obstacles(train, rule.spans(train, banned=False), shift, shift)
            if tunnels := dict.fromkeys(obstacle.limit.name for obstacle in met):
                yield (
                    f"A Reisezug and a Güterzug meet in {listed(tunnels)}. Under {rule.ban.min_length_m:,} m that is "
                    "allowed, but a speed restriction may apply."
                )


def _running_days(days: Days, start: int, end: int, since: int, until: int) -> int:
    """On how many running days a run overlaps a time, which is in the seconds of `OpeningHours.closed`."""
    first, last = (since - end) // DAY + 1, -((start - until) // DAY) - 1
    return (days.bits_from(first) & (1 << max(0, last - first + 1)) - 1).bit_count()


def _while_closed(note: Note, closed: list[tuple[int, int]], train: Train, shift: int) -> Iterator[str]:
    start, end = (seconds + shift * MINUTE for seconds in train.request.run.span)
    dates: dict[str, list[date]] = {}
    for day in train.request.days:
        since, until = day.toordinal() * DAY + start, day.toordinal() * DAY + end
        for closes, opens in closed:
            if since < closes < until if note.when_closing else closes < until and since < opens:
                weekday = (
                    "" if closes // DAY == since // DAY else f"{WEEKDAYS[date.fromordinal(closes // DAY).weekday()]} "
                )
                text = note.text.replace("{closed_from}", weekday + clock_text(closes))
                dates.setdefault(text, []).append(date.fromordinal(since // DAY))
    for text, days in dates.items():
        yield text if len(set(days)) == len(train.request.days) else f"On {dates_text(Days.of(days), True)}: {text}"


def _clock_changes(time_zone: str | None, horizon: Horizon) -> list[int]:
    """The start of each hour that is left out or comes twice."""
    if time_zone is None:
        return []
    midnight = datetime.combine(horizon.first, time(), ZoneInfo(time_zone))
    hours = (midnight + timedelta(hours=hour) for hour in range(24 * len(horizon)))
    return [at.toordinal() * DAY + at.hour * HOUR for at in hours if at.utcoffset() != at.replace(fold=1).utcoffset()]
