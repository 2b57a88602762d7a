"""The terms on which a request competes: its phase, its tolerance and its rank."""

from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from itertools import compress
from statistics import mean

from allocator.domain.request import Request
from allocator.domain.rulebook import Criterion, Reliability
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Phase

Standing = tuple[int | Fraction, ...]
Rank = tuple[Standing, ...]
"""One standing per ranking criterion. The lower rank goes first."""

_RELIABLE: Standing = (0,)


@dataclass(frozen=True, slots=True)
class Terms:
    phase: Phase
    standard_min: int
    earliest: int  # the permitted shifts, in minutes
    latest: int
    rank: Rank
    demoted: bool
    lost_path: bool  # too late for its path, so it waits for the next free one


def terms_of(request: Request, scenario: Scenario) -> Terms:
    covering = [book.covers(request) for book in scenario.rulebooks]
    books = list(compress(scenario.rulebooks, covering))
    capped = not all(map(request.run.way.edges.isdisjoint, compress(scenario.counted_edges, covering)))
    late, lateness = request.notice.late_min, scenario.lateness
    lost_path = lateness is not None and late > lateness.grace_min
    phase = Phase.ADHOC if lost_path else _phase(request, scenario)
    standard = _standard_tolerance(request, phase, scenario)
    wider = [r.minutes for book in books for r in book.extended_tolerances.values() if r.trains.include(request)]
    widest = max([standard, *wider])
    earliest = -(widest if request.max_early_min is None else request.max_early_min)
    latest = widest if request.max_late_min is None else request.max_late_min
    if lateness and lost_path:
        earliest = late + ((request.settled.shift or 0) if request.settled else 0)
        latest = earliest + lateness.search_hours * 60
    rank = tuple(
        _standing(request, criterion, capped, scenario) if id(book) in map(id, books) else (0,)
        for _, criterion, book in scenario.criteria
    )
    demoted = bool(request.demoted) or any(
        criterion.reliability and standing != _RELIABLE
        for (_, criterion, _), standing in zip(scenario.criteria, rank, strict=True)
    )
    return Terms(phase, standard, earliest, latest, rank, demoted, lost_path)


def first_deadline(request: Request, scenario: Scenario) -> date | None:
    calendar = scenario.calendar
    if scenario.settings.first_deadline or calendar.first_deadline is None:
        return scenario.settings.first_deadline
    return calendar.first_deadline.in_year(calendar.period_start_year(request.days.first))


def _phase(request: Request, scenario: Scenario) -> Phase:
    phase = request.phase
    if request.settled:
        return phase
    if any(trains.include(request) for trains in scenario.calendar.always_adhoc):
        return Phase.ADHOC
    if request.received:
        received = request.received.date()
        if phase is Phase.FIRST and received > (first_deadline(request, scenario) or date.max):
            phase = Phase.SECOND
        if phase is Phase.SECOND and received > (scenario.settings.second_deadline or date.max):
            phase = Phase.ADHOC
    return phase


def _standard_tolerance(request: Request, phase: Phase, scenario: Scenario) -> int:
    widest = 0
    for book in scenario.rulebooks:
        for rule in book.tolerances.values():
            if rule.trains.include(request):
                later = rule.second if phase is Phase.SECOND else rule.adhoc if phase is Phase.ADHOC else None
                widest = max(widest, rule.first if later is None else later)
    return widest


def _standing(request: Request, criterion: Criterion, capped: bool, scenario: Scenario) -> Standing:
    if criterion.reliability:
        return _reliability(request, criterion.reliability, scenario)
    if criterion.last:
        return (int(criterion.last.include(request)),)
    if criterion.highest:
        return (-Fraction(request.total(criterion.highest)),)
    if criterion.earliest_received:
        return (int(((request.received or datetime.max) - datetime.min).total_seconds()),)
    if criterion.capped_first and capped:
        return (0,)
    return (next((at for at, trains in enumerate(criterion.first) if trains.include(request)), len(criterion.first)),)


def _reliability(request: Request, rule: Reliability, scenario: Scenario) -> Standing:
    """Demoted requests come last: the higher Annahmequote first, then the lower Stornoquote."""
    applicant = scenario.applicants.get(request.applicant)
    cancelled = [q for q in applicant.cancelled_percent if q and q > rule.cancelled_above_percent] if applicant else []
    accepted = [q for q in applicant.accepted_percent if q is not None] if applicant else []
    accepted = [quote for quote in accepted if quote < rule.accepted_below_percent]
    cancels, declines = len(cancelled) >= rule.failing_periods, len(accepted) >= rule.failing_periods
    demoted = request.demoted
    if demoted is None and applicant and (cancels or declines):
        demoted = not applicant.newcomer and not any(trains.include(request) for trains in rule.exempt)
    if not demoted:
        return _RELIABLE
    return (1, -mean(map(Fraction, accepted)) if declines else -100, mean(map(Fraction, cancelled)) if cancels else 0)
