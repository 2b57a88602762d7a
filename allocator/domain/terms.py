"""The terms on which a request competes: its phase, its tolerance and its rank."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import compress
from statistics import mean
from weakref import WeakKeyDictionary

from allocator.domain.meetings import Presence, presences, trains_under_meeting_bans
from allocator.domain.request import Applicant, Request
from allocator.domain.rulebook import Criterion, Reliability, Rulebook, Tolerance
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Phase

Standing = tuple[int | Fraction, ...]
Rank = tuple[Standing, ...]
"""One standing per ranking criterion. The lower rank goes first."""

_BEST: Standing = (0,)


@dataclass(frozen=True, slots=True)
class Terms:
    """The phase, the permitted shifts and the rank with which a request competes."""

    phase: Phase
    standard_min: int
    earliest: int  # the permitted shifts, in minutes
    latest: int
    rank: Rank
    demoted: bool
    lost_path: bool  # too late for its path, so it waits for the next free one


# Every train that passes both a cap and a tunnel asks for the same list, so it is kept as long as its scenario lives.
_TUNNEL_TRAFFIC: WeakKeyDictionary[Scenario, list[tuple[Presence, Terms]]] = WeakKeyDictionary()


def terms_of(request: Request, scenario: Scenario) -> Terms:
    """Work out the phase, the permitted shifts and the rank of a request under a scenario's rules."""
    covering = [book.covers(request) for book in scenario.rulebooks]
    terms = _own_terms(request, covering, scenario)
    if not _is_ranked_as_at_caps(request, covering, scenario):
        return terms
    rivals = _ranks_met_in_tunnels(request, terms, scenario)
    return replace(terms, rank=_rank_at_caps(terms.rank, rivals, scenario))


def _own_terms(request: Request, covering: list[bool], scenario: Scenario) -> Terms:
    """These are the terms with every criterion applied, as they hold away from the caps."""
    lateness = scenario.lateness
    lost_path = lateness is not None and request.notice.late_min > lateness.grace_min
    phase = Phase.ADHOC if lost_path else _phase(request, scenario)
    standard = _standard_tolerance(request, phase, scenario)
    if lateness and lost_path:
        earliest = request.contract_shift + request.notice.late_min
        latest = earliest + lateness.search_hours * 60
    else:
        earliest, latest = _permitted_shifts(request, standard, compress(scenario.rulebooks, covering))
    rank = _rank(request, covering, scenario)
    return Terms(phase, standard, earliest, latest, rank, _is_demoted(request, rank, scenario), lost_path)


def first_deadline(request: Request, scenario: Scenario) -> date | None:
    """Give the last day on which a request can be received for the first phase, if the rules set one."""
    if scenario.settings.first_deadline:
        return scenario.settings.first_deadline
    calendar = scenario.calendar
    if calendar.first_deadline is None:
        return None
    return calendar.first_deadline.in_year(calendar.period_start_year(request.days.first))


def second_deadline(request: Request, scenario: Scenario) -> date:
    """Give the last day of receipt for the second phase, which is over when the timetable period begins."""
    stated = scenario.settings.second_deadline or date.max
    if scenario.calendar.period_end is None:
        return stated
    period_start, _ = scenario.calendar.years_around(request.days.first, request.days.first)
    return min(stated, period_start - timedelta(days=1))


def _phase(request: Request, scenario: Scenario) -> Phase:
    """A request that misses the deadline of its phase is handled in the next."""
    phase = request.phase
    if request.earlier_offer:
        return phase
    if any(trains.include(request) for trains in scenario.calendar.always_adhoc):
        return Phase.ADHOC
    if request.received is None:
        return phase
    received = request.received.date()
    if phase is Phase.FIRST and received > (first_deadline(request, scenario) or date.max):
        phase = Phase.SECOND
    if phase is Phase.SECOND and received > second_deadline(request, scenario):
        phase = Phase.ADHOC
    return phase


def _standard_tolerance(request: Request, phase: Phase, scenario: Scenario) -> int:
    widest = 0
    for book in scenario.rulebooks:
        for rule in book.tolerances.values():
            if rule.trains.include(request):
                widest = max(widest, _minutes_in(phase, rule))
    return widest


def _minutes_in(phase: Phase, tolerance: Tolerance) -> int:
    if phase is Phase.SECOND and tolerance.second is not None:
        return tolerance.second
    if phase is Phase.ADHOC and tolerance.adhoc is not None:
        return tolerance.adhoc
    return tolerance.first


def _permitted_shifts(request: Request, standard: int, books: Iterable[Rulebook]) -> tuple[int, int]:
    """The widest tolerance holds on each side for which the applicant sets no limit of its own."""
    widest = standard
    for book in books:
        for rule in book.extended_tolerances.values():
            if rule.trains.include(request):
                widest = max(widest, rule.minutes)
    early = widest if request.max_early_min is None else request.max_early_min
    late = widest if request.max_late_min is None else request.max_late_min
    return -early, late


def _rank(request: Request, covering: list[bool], scenario: Scenario) -> Rank:
    """`covering` tells for each rulebook whether it is valid for the request. Another's criteria put it level."""
    valid = {id(book) for book in compress(scenario.rulebooks, covering)}
    standings = []
    for _, criterion, book in scenario.criteria:
        if id(book) in valid:
            standings.append(_standing(request, criterion, scenario))
        else:
            standings.append(_BEST)
    return tuple(standings)


def _is_ranked_as_at_caps(request: Request, covering: list[bool], scenario: Scenario) -> bool:
    """Tell whether a cap counts the train, or it needs a turning track or a quota that is decided in the same way."""
    edges = request.run.way.edges
    if any(not edges.isdisjoint(counted) for counted in compress(scenario.counted_edges, covering)):
        return True
    for book in compress(scenario.rulebooks, covering):
        for track in book.resources.values():
            if track.ranks_as_caps and request.turns_at(track.turning_at or "") and track.trains.include(request):
                return True
        for quota in book.quotas.values():
            if quota.ranks_as_caps and quota.trains.include(request):
                return True
    return False


def _ranks_met_in_tunnels(request: Request, terms: Terms, scenario: Scenario) -> set[Rank]:
    """Give the own ranks of the requests of its phase that the train could meet under a meeting ban."""
    ranks = set()
    for presence in presences(request, terms.earliest, terms.latest, scenario):
        for other, other_terms in _tunnel_traffic(scenario):
            if other_terms.phase is terms.phase and presence.may_meet(other):
                ranks.add(other_terms.rank)
    return ranks


def _tunnel_traffic(scenario: Scenario) -> list[tuple[Presence, Terms]]:
    if scenario not in _TUNNEL_TRAFFIC:
        traffic = []
        for request in trains_under_meeting_bans(scenario):
            covering = [book.covers(request) for book in scenario.rulebooks]
            terms = _own_terms(request, covering, scenario)
            traffic += [(presence, terms) for presence in presences(request, terms.earliest, terms.latest, scenario)]
        _TUNNEL_TRAFFIC[scenario] = traffic
    return _TUNNEL_TRAFFIC[scenario]


def _rank_at_caps(own: Rank, rivals: set[Rank], scenario: Scenario) -> Rank:
    """Put a train first on the criteria that the caps set aside, unless that would lift it against a tunnel rival.

    It would if the rival's rank is no lower, and no earlier criterion separates them. So any two trains that could
    meet in a tunnel stay in the order of their own ranks.
    """
    not_behind = [rival for rival in rivals if rival <= own]
    standings = list(own)
    for index, (_, criterion, _) in enumerate(scenario.criteria):
        if not criterion.capped_first or not (criterion.first or criterion.last):
            continue
        if not any(rival[:index] == own[:index] for rival in not_behind):
            standings[index] = _BEST
    return tuple(standings)


def _is_demoted(request: Request, rank: Rank, scenario: Scenario) -> bool:
    for (_, criterion, _), standing in zip(scenario.criteria, rank, strict=True):
        if criterion.reliability and standing != _BEST:
            return True
    return bool(request.demoted)


def _standing(request: Request, criterion: Criterion, scenario: Scenario) -> Standing:
    if criterion.reliability:
        return _reliability(request, criterion.reliability, scenario)
    if criterion.last:
        return (int(criterion.last.include(request)),)
    if criterion.highest:
        return (-Fraction(request.total(criterion.highest)),)
    if criterion.earliest_received:
        received = request.received or datetime.max
        return (int((received - datetime.min).total_seconds()),)
    for place, trains in enumerate(criterion.first):
        if trains.include(request):
            return (place,)
    return (len(criterion.first),)


def _reliability(request: Request, rule: Reliability, scenario: Scenario) -> Standing:
    """Demoted requests come last: the higher Annahmequote first, then the lower Stornoquote."""
    applicant = scenario.applicants.get(request.applicant)
    cancelled: list[Decimal] = []
    accepted: list[Decimal] = []
    if applicant:
        cancelled, accepted = _failing_figures(applicant, rule)
    demoted = request.demoted
    if demoted is None and applicant and (cancelled or accepted):
        is_exempt = applicant.newcomer or any(trains.include(request) for trains in rule.exempt)
        demoted = not is_exempt
    if not demoted:
        return _BEST
    mean_accepted = mean(map(Fraction, accepted)) if accepted else 100
    mean_cancelled = mean(map(Fraction, cancelled)) if cancelled else 0
    return 1, -mean_accepted, mean_cancelled


def _failing_figures(applicant: Applicant, rule: Reliability) -> tuple[list[Decimal], list[Decimal]]:
    """The Stornoquoten and Annahmequoten that fail their test. A test that too few periods fail gives none."""
    cancelled = [figure for figure in applicant.cancelled_percent if figure is not None]
    cancelled = [figure for figure in cancelled if figure > rule.cancelled_above_percent]
    accepted = [figure for figure in applicant.accepted_percent if figure is not None]
    accepted = [figure for figure in accepted if figure < rule.accepted_below_percent]
    if len(cancelled) < rule.failing_periods:
        cancelled = []
    if len(accepted) < rule.failing_periods:
        accepted = []
    return cancelled, accepted
