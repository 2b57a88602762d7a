"""This module says what a result takes for granted, and what it leaves unchecked."""

from collections.abc import Iterator

from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Phase


def assumptions(scenario: Scenario) -> tuple[str, ...]:
    """Lists, once each, what the product and the rulebooks assume where no published rule says."""
    found = ["Times are wall-clock times, and every date has 24 hours."]
    headway = scenario.settings.headway_min
    if headway and any(book.caps for book in scenario.rulebooks):
        found.append(f"Two trains in one direction pass a counting point at least {headway} min apart.")
    for book in scenario.rulebooks:
        found += book.assumptions
        found += [rule.assumed for _, rule in book.rules() if rule.assumed]
    return tuple(dict.fromkeys(found))


def not_checked(scenario: Scenario) -> tuple[str, ...]:
    """Lists the rules that cannot be applied, because the scenario lacks a setting or a table."""
    found: list[str] = []
    for book in scenario.rulebooks:
        found += _dwell_limits_without_minutes(book, scenario)
        for hours in book.opening_hours.values():
            if hours.open is None:
                found.append(f"The rules for when {hours.name} is closed: its opening hours are not given.")
    ranks_by_reliability = any(criterion.reliability for _, criterion, _ in scenario.criteria)
    if ranks_by_reliability and not scenario.applicants:
        found.append("The applicants' reliability: there is no applicants table, so only the column `demoted` counts.")
    if scenario.settings.second_deadline is None and _could_miss_second_deadline(scenario):
        found.append("The deadline of the second phase: the setting second_deadline is not given.")
    return tuple(found)


def _dwell_limits_without_minutes(book: Rulebook, scenario: Scenario) -> Iterator[str]:
    for name, ban in book.bans.items():
        stop = ban.trains.long_stop
        if stop and stop.over_min is None:
            where = f" at {', '.join(map(scenario.network.name_of, stop.at))}" if stop.at else ""
            yield f"The maximum dwell{where} ({ban.source or name}): the setting max_dwell_min is not given."


def _could_miss_second_deadline(scenario: Scenario) -> bool:
    new_requests = (request for request in scenario.requests if not request.earlier_offer)
    return any(request.phase is Phase.SECOND and request.received for request in new_requests)
