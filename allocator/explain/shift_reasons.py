"""This module says why a path does not run at its requested time. It names no other train (Ril 402.0203 §6(5))."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby

from allocator.domain.days import Days
from allocator.domain.vocabulary import Applied, Capacity, Phase
from allocator.domain.words import listed, minutes_moved
from allocator.explain.obstacles import assumption_text, dates_text
from allocator.procedure.eligibility import needs_decision
from allocator.procedure.equals import equal_sets
from allocator.procedure.links import other_end
from allocator.procedure.order import receipt
from allocator.procedure.outcome import Outcome
from allocator.rules.claims import Obstacle, Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.wording import Conflict

_WEEKDAYS = ("Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays")
_PARTIAL = (Applied.SOME_DAYS, Applied.SHORTENED)


def shift_reasons(outcome: Outcome) -> dict[str, str]:
    """Gives the reason of each shifted path by id. A contract keeps the one that it has, unless it was moved."""
    reasons = dict(_contract_reasons(outcome))
    shifted = {train for train, path in outcome.paths.items() if path.shift and needs_decision(train)}
    if not shifted:
        return reasons

    # A path that came later is no cause, even if it now holds the requested time.
    ledger = Ledger(outcome.horizon)
    for trains in _timed_together(outcome):
        for train in trains:
            ledger.add(train, outcome.paths[train])
        for train in filter(shifted.__contains__, trains):
            with ledger.without(train) as path:
                reasons[train.request.id] = f"{minutes_moved(path.shift)}: {_cause(train, path, ledger, outcome)}."
    for equals in equal_sets(outcome.paths, outcome.lineup):
        for train in filter(shifted.__contains__, equals):
            if choice := _choice_among_equals(train, equals, outcome):
                reasons[train.request.id] += f" {choice}"
    return reasons


def _choice_among_equals(train: Train, equals: list[Train], outcome: Outcome) -> str:
    """Says why an equal request runs nearer to the requested time, if one does."""
    distance = abs(outcome.paths[train].shift)
    nearer = [other for other in equals if abs(outcome.paths[other].shift) < distance]
    if not nearer:
        return ""
    received = train.request.received
    receipts = [other.request.received for other in nearer]
    if received in receipts:
        return "An equal request runs nearer to the requested time. Nothing told them apart: the choice was arbitrary."
    if received is None:
        return "An equal request runs nearer to the requested time, since only that one has a time of receipt."
    if all(other is not None and other < received for other in receipts):
        return "An equal request runs nearer to the requested time, since it was received earlier."
    return ""


def _contract_reasons(outcome: Outcome) -> Iterator[tuple[str, str]]:
    for train, path in outcome.paths.items():
        earlier = train.request.earlier_offer
        if earlier is None or needs_decision(train) or not path.shift:
            continue
        if path.shift == earlier.shift:
            yield earlier.id, earlier.shift_reason
        else:
            yield earlier.id, f"{minutes_moved(path.shift)}: its holder agreed to a move in favour of a later request."


def _timed_together(outcome: Outcome) -> Iterator[list[Train]]:
    """Yields the sets of paths whose times were fixed together, in the order in which that happened."""

    def turn(train: Train) -> tuple[str, bool, bool, datetime]:
        if not needs_decision(train):
            return "", False, False, datetime.min
        phase = train.terms.phase
        is_partial = outcome.lineup.applied(train.request.id) in _PARTIAL
        borrowed_later = phase is Phase.FIRST and outcome.paths[train].capacity is Capacity.BORROWED
        received = receipt(train) if phase is Phase.ADHOC else datetime.min
        return phase, is_partial, borrowed_later, received

    for _, trains in groupby(sorted(outcome.paths, key=turn), key=turn):
        yield list(trains)


def _cause(train: Train, path: Grant, ledger: Ledger, outcome: Outcome) -> str:
    """Says what rules out the requested time, in a ledger that lacks the train."""
    request = train.request
    if train.terms.lost_path:
        return f"it is {request.notice.late_min} min late, so it has lost its slot and gets the next free one"
    if obstacles := ledger.obstacles(train, path.capacity, 0, 0):
        return _obstacle_text(train, obstacles, ledger)
    if link := _link_text(train, outcome):
        return link
    if request.related and train.terms.phase is Phase.FIRST:
        return "it moves as one with its related requests, which do not all fit at their requested times"
    return "the requested time was taken when its turn came"


def _obstacle_text(train: Train, obstacles: list[Obstacle], ledger: Ledger) -> str:
    """Words one obstacle: if possible one that nobody holds, then a published limit, then the one with most dates."""

    def precedence(obstacle: Obstacle) -> tuple[bool, bool, int, str, int]:
        limit = obstacle.limit
        is_held = bool(ledger.holders(obstacle))
        return is_held, not limit.cited_first, -obstacle.dates.bit_count(), limit.name, obstacle.time

    obstacle = min(obstacles, key=precedence)
    limit = obstacle.limit
    dates = _on_dates(ledger.horizon.days(limit.dates_of(obstacle)), train.request.days)
    conflict = Conflict(
        when=f"{limit.short_time_text(obstacle, obstacles)} {dates}".strip(),
        times=[obstacle.time],
        holders=[holder.request for holder in ledger.holders(obstacle)],
    )
    text = limit.short_sentence(conflict)
    if limit.assumed:
        text += f". {assumption_text(limit.assumed).removesuffix('.')}"
    return text


def _on_dates(dates: Days, running: Days) -> str:
    """Names only the weekdays if the dates are all such days from the first week of the running days to the last."""
    week = len(_WEEKDAYS)
    spans_the_period = (dates.first - running.first).days < week and (running.last - dates.last).days < week
    if not spans_the_period or (dates.last - dates.first).days < week:
        return f"on {dates_text(dates)}"
    repeated = dates.moved(week) & Days.between(dates.first, dates.last)
    first_week = dates - repeated
    if repeated - dates or (first_week.last - dates.first).days >= week:
        return f"on {dates_text(dates)}"
    weekdays = sorted(day.weekday() for day in first_week)
    if len(weekdays) == week:
        return "every day"
    return f"on {listed(_WEEKDAYS[weekday] for weekday in weekdays)}"


def _link_text(train: Train, outcome: Outcome) -> str:
    """Names a connection or turn-round that the requested time would break, if there is one."""
    name = train.request.id
    for link in outcome.lineup.links.of(name):
        other = outcome.path_of(other_end(link, name))
        if other is None:
            continue
        lag = other.shift if link.arriving == name else -other.shift
        if lag < link.least_lag:
            kind = "turn-round" if link.is_turn_round else "connection"
            return f"the requested time would break its {kind} at {outcome.scenario.network.name_of(link.point)}"
    return ""
