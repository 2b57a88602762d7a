"""What a result takes for granted, and what it leaves unchecked."""

from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Phase


def assumptions(scenario: Scenario) -> tuple[str, ...]:
    found = ["Times are wall-clock times, and every date has 24 hours."]
    if scenario.settings.headway_min and any(book.caps for book in scenario.rulebooks):
        found.append(
            f"Two trains in one direction pass a counting point at least {scenario.settings.headway_min} min apart."
        )
    for book in scenario.rulebooks:
        found += [*book.assumptions, *(rule.assumed for _, rule in book.rules() if rule.assumed)]
    return tuple(dict.fromkeys(found))


def not_checked(scenario: Scenario) -> tuple[str, ...]:
    found = []
    for book in scenario.rulebooks:
        for name, ban in book.bans.items():
            if (stop := ban.trains.long_stop) and stop.over_min is None:
                where = f" at {', '.join(map(scenario.network.name_of, stop.at))}" if stop.at else ""
                found.append(
                    f"The maximum dwell{where} ({ban.source or name}): the setting max_dwell_min is not given."
                )
        unknown = (hours.name for hours in book.opening_hours.values() if hours.open is None)
        found += [f"The rules for when {name} is closed: its opening hours are not given." for name in unknown]
    if not scenario.applicants and any(criterion.reliability for _, criterion, _ in scenario.criteria):
        found.append("The applicants' reliability: there is no applicants table, so only the column `demoted` counts.")
    late = any(r.phase is Phase.SECOND and r.received and not r.settled for r in scenario.requests)
    if late and scenario.settings.second_deadline is None:
        found.append("The deadline of the second phase: the setting second_deadline is not given.")
    return tuple(found)
