"""Proposals are what a planner can put to the applicant of a request without a firm offer. Each fits on its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from allocator.domain.allocation import Proposal, ProposalKind
from allocator.domain.clock import clock_text
from allocator.domain.vocabulary import Capacity
from allocator.domain.words import counted
from allocator.explain.blockers import Blockers
from allocator.explain.detours import Detours, FittingDetour
from allocator.explain.obstacles import shift_text
from allocator.procedure.eligibility import Window, is_cancelled, permitted_window
from allocator.procedure.outcome import BreaksRules, Outcome
from allocator.procedure.placer import Fit, Placer
from allocator.procedure.variants import on_part_of_route, on_some_days
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger

_MOST_BLOCKERS_TRIED = 6


class _TimeProposal(NamedTuple):
    deviation_min: int
    proposal: Proposal


def proposals_for(hopeful: list[Train], outcome: Outcome, scratch: Ledger) -> list[Proposal]:
    """Lists by id the proposals for these trains, and for the requests that name a closed place."""
    proposer = _Proposer(outcome, scratch)
    proposals = [proposal for train in hopeful for proposal in proposer.proposals(train)]
    for train in _stopped_by_closures(outcome):
        proposals += proposer.diversions(train)
    return sorted(proposals, key=lambda proposal: proposal.id)


def _stopped_by_closures(outcome: Outcome) -> Iterator[Train]:
    closures = {closed.id for closed in outcome.scenario.closed_lines}
    for name, cause in outcome.implausible.items():
        train = outcome.lineup[name]
        if isinstance(cause, BreaksRules) and cause.first_rule in closures and not is_cancelled(train.request):
            yield train


class _Proposer:
    """A proposer tries out changes in a scratch ledger, and puts every path back after each try."""

    def __init__(self, outcome: Outcome, scratch: Ledger) -> None:
        self._outcome = outcome
        self._scenario = outcome.scenario
        self._scratch = scratch
        self._placer = Placer(outcome.lineup, scratch)
        self._blockers = Blockers(scratch, self._window)
        self._detours = Detours(self._placer)

    def proposals(self, train: Train) -> list[Proposal]:
        """Lists proposals with the least deviation first: minutes, then days, then the route."""
        times = filter(None, (self._at_other_time(train), self._with_other_path_moved(train)))
        proposals = [time.proposal for time in sorted(times, key=lambda time: time.deviation_min)]
        proposals += self._parts(train)
        proposals += [self._route_proposal(train, detour) for detour in self._detours.of_loser(train)]
        return proposals

    def diversions(self, train: Train) -> list[Proposal]:
        """Lists other routes for a request that is implausible because it names a closed place."""
        detours = self._detours.around_closure(train, self._window(train))
        return [self._route_proposal(train, detour) for detour in detours]

    def _window(self, train: Train) -> Window:
        """Returns how far a train may be asked to move."""
        if train.terms.lost_path:
            return permitted_window(train)
        minutes = self._scenario.coordination.minutes.get(train.request.type.value, 0)
        return -minutes, minutes

    def _at_other_time(self, train: Train) -> _TimeProposal | None:
        window = self._window(train)
        paths = (self._placer.fit(train, [capacity], window) for capacity in self._placer.capacities(train))
        path = min(filter(None, paths), key=lambda path: abs(path.shift), default=None)
        if path is None:
            return None
        # A provisional path is never in its own way, so the ledger may offer it the very place that is contested.
        if train in self._outcome.paths and not self._lets_a_rival_in(train, path):
            return None
        return _TimeProposal(abs(path.shift), _proposal(ProposalKind.TIME, Fit(train, path), "Run {when}."))

    def _lets_a_rival_in(self, train: Train, new_path: Grant) -> bool:
        """Tells whether another member of the train's tie would fit if the train moved from its provisional path."""
        tie = self._outcome.bidding.open_ties[train.request.id]
        with self._scratch.without(train):
            self._scratch.add(train, new_path)
            rivals = (self._outcome.lineup[name] for name in tie if name not in self._scratch.by_id)
            one_fits = any(self._placer.fit(rival) for rival in rivals)
            self._scratch.remove(train)
        return one_fits

    def _with_other_path_moved(self, train: Train) -> _TimeProposal | None:
        if train in self._outcome.paths:
            return None
        options = (self._moving_a_blocker(train, capacity) for capacity in self._placer.capacities(train))
        return min(filter(None, options), key=lambda option: option.deviation_min, default=None)

    def _moving_a_blocker(self, train: Train, capacity: Capacity) -> _TimeProposal | None:
        for other, shift in self._blockers.of(train, capacity)[:_MOST_BLOCKERS_TRIED]:
            fit = Fit(train, Grant(capacity, shift))
            other_shift = self._shift_that_makes_room(other, fit)
            if other_shift is None:
                continue
            moved = abs(other_shift - self._outcome.paths[other].shift)
            text = f"Run {{when}}, if one other {other.request.type} path agrees to move by {moved} min."
            proposal = _proposal(ProposalKind.TIME, fit, text)
            proposal = replace(proposal, other_id=other.request.id, other_shift=other_shift)
            return _TimeProposal(abs(shift) + moved, proposal)
        return None

    def _shift_that_makes_room(self, other: Train, wanted: Fit) -> int | None:
        """Finds the nearest shift of another path at which both it and the wanted path fit."""
        train, path = wanted
        with self._scratch.without(other) as held:
            if not self._scratch.free(train, path.capacity, (path.shift, path.shift)):
                return None
            self._scratch.add(train, path)
            room = self._scratch.free(other, held.capacity, self._window(other))
            self._scratch.remove(train)
        return room.nearest(held.shift) if room else None

    def _parts(self, train: Train) -> Iterator[Proposal]:
        if fit := on_some_days(self._placer, train):
            days = f"{len(fit.train.request.days)} of the {counted(len(train.request.days), 'running day')}"
            yield _proposal(ProposalKind.DAYS, fit, f"Run on {days}, {{when}}.")
        if fit := on_part_of_route(self._placer, train):
            stops = fit.train.request.route.stops
            start = self._scenario.network.name_of(stops[0].point)
            end = self._scenario.network.name_of(stops[-1].point)
            yield _proposal(ProposalKind.SHORTENED, fit, f"Run from {start} to {end} only, {{when}}.")

    def _route_proposal(self, train: Train, found: FittingDetour) -> Proposal:
        if diversion := self._named_diversion(train, found.fit.train):
            way = f"over {diversion}"
        else:
            way = f"via {', '.join(map(self._scenario.network.name_of, found.detour.via))}"
        text = f"Run {way} without stops, {{when}}. The running time is an estimate."
        return _proposal(ProposalKind.ROUTE, found.fit, text)

    def _named_diversion(self, train: Train, rerouted: Train) -> str | None:
        """Names the first diversion of a closure of which the rerouted train newly runs over more than half."""
        new_edges = rerouted.request.run.way.edges - train.request.run.way.edges
        for closed in self._scenario.closed_lines:
            for name, section in closed.closure.diversions.items():
                edges_one_way = len(section.edges) / 2  # A section has each edge in both directions.
                if len(section.edges & new_edges) > edges_one_way / 2:
                    return name
        return None


def _proposal(kind: ProposalKind, fit: Fit, text: str) -> Proposal:
    """Makes a proposal in whose text the shift and the departure replace "{when}"."""
    request = fit.train.request
    shift = fit.path.shift
    route, days_later = request.route.shifted(shift)
    text = text.replace("{when}", f"{shift_text(shift)} (departure {clock_text(route.departure)})")
    return Proposal(request.id, kind, shift, fit.path.capacity, route, request.all_days.moved(days_later), text)
