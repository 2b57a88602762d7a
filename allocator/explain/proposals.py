"""What a planner can put to the applicant of a request without a firm offer. Each proposal fits on its own."""

from collections.abc import Iterator

from allocator.domain.allocation import Proposal, ProposalKind
from allocator.domain.clock import clock_text
from allocator.domain.words import counted
from allocator.explain.blockers import Blockers
from allocator.explain.detours import Detours, Found
from allocator.explain.obstacles import shift_text
from allocator.procedure.proceedings import Proceedings
from allocator.procedure.variants import on_part_of_route, on_some_days
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant

_MOST_OTHERS_TRIED = 6
_MOST_OF = 4  # a section has each edge in both directions, so a quarter of them is half its length


class Coordination:
    """A provisional holder keeps its path meanwhile, so its proposals are those that avoid the auction."""

    def __init__(self, proceedings: Proceedings) -> None:
        self._proceedings, self._ledger = proceedings, proceedings.ledger
        self._blockers = Blockers(self._ledger, self._window)
        self._detours = Detours(proceedings)

    def proposals(self, train: Train) -> list[Proposal]:
        """Least deviation first: minutes, then days, then the route."""
        times = [*self._other_time(train), *self._other_path(train)]
        times.sort(key=lambda proposal: proposal[0])
        return [proposal for _, proposal in times] + list(self._changes(train))

    def diversions(self, train: Train) -> list[Proposal]:
        """For a request that is implausible because it names a closed place."""
        return [
            self._route_proposal(train, found) for found in self._detours.around_closure(train, self._window(train))
        ]

    def _window(self, train: Train) -> tuple[int, int]:
        minutes = self._proceedings.scenario.coordination.minutes.get(train.request.type.value, 0)
        return (train.terms.earliest, train.terms.latest) if train.terms.lost_path else (-minutes, minutes)

    def _other_time(self, train: Train) -> Iterator[tuple[int, Proposal]]:
        paths = (self._proceedings.fit(train, [c], self._window(train)) for c in self._proceedings.capacities(train))
        path = min(filter(None, paths), key=lambda path: abs(path.shift), default=None)
        if path and not self._is_held(train, path):
            yield abs(path.shift), _proposal(ProposalKind.TIME, train, path, "Run {when}.")

    def _is_held(self, train: Train, path: Grant) -> bool:
        """A train is never in its own way in a span, so the ledger cannot say that its place is the contested one."""
        tie = self._proceedings.bidding.open.get(train.request.id)
        if train not in self._ledger.paths or not tie:
            return False
        held = self._ledger.remove(train)
        self._ledger.add(train, path)
        rivals = (self._proceedings.trains[name] for name in tie if name not in self._ledger.by_id)
        helps = any(self._proceedings.fit(rival, self._proceedings.capacities(rival)) for rival in rivals)
        self._ledger.remove(train)
        self._ledger.add(train, held)
        return not helps

    def _other_path(self, train: Train) -> Iterator[tuple[int, Proposal]]:
        if train in self._ledger.paths:
            return
        ledger, found = self._ledger, []
        for capacity in self._proceedings.capacities(train):
            for other, shift in self._blockers.of(train, capacity)[:_MOST_OTHERS_TRIED]:
                with ledger.without(other) as held:
                    if not ledger.free(train, capacity, (shift, shift)):
                        continue
                    ledger.add(train, Grant(capacity, shift))
                    room = ledger.free(other, held.capacity, self._window(other))
                    ledger.remove(train)
                if room:
                    moved = room.nearest(held.shift)
                    found.append((abs(shift) + abs(moved - held.shift), Grant(capacity, shift), other, held, moved))
                    break
        for deviation, path, other, held, moved in sorted(found, key=lambda option: option[0])[:1]:
            text = (
                f"Run {{when}}, if one other {other.request.type} path agrees to move by {abs(moved - held.shift)} min."
            )
            yield deviation, _proposal(ProposalKind.TIME, train, path, text, other.request.id, moved)

    def _changes(self, train: Train) -> Iterator[Proposal]:
        proceedings, name_of = self._proceedings, self._proceedings.scenario.network.name_of
        if found := on_some_days(proceedings, train):
            days = f"{len(found[0].request.days)} of the {counted(len(train.request.days), 'running day')}"
            yield _proposal(ProposalKind.DAYS, *found, f"Run on {days}, {{when}}.")
        if found := on_part_of_route(proceedings, train):
            start, end = (name_of(found[0].request.route.stops[at].point) for at in (0, -1))
            yield _proposal(ProposalKind.SHORTENED, *found, f"Run from {start} to {end} only, {{when}}.")
        for rerouted in self._detours.of_loser(train):
            yield self._route_proposal(train, rerouted)

    def _route_proposal(self, train: Train, found: Found) -> Proposal:
        detour, other, path = found
        scenario = self._proceedings.scenario
        new_edges = other.request.run.way.edges - train.request.run.way.edges
        diversions = (entry for closed in scenario.closed_lines for entry in closed.closure.diversions.items())
        taken = [name for name, section in diversions if len(section.edges & new_edges) * _MOST_OF > len(section.edges)]
        way = f"over {taken[0]}" if taken else f"via {', '.join(map(scenario.network.name_of, detour.via))}"
        text = f"Run {way} without stops, {{when}}. The running time is an estimate."
        return _proposal(ProposalKind.ROUTE, other, path, text)


def _proposal(
    kind: ProposalKind, train: Train, path: Grant, text: str, other_id: str = "", other_shift: int | None = None
) -> Proposal:
    route, moved = train.request.route.shifted(path.shift)
    text = text.replace("{when}", f"{shift_text(path.shift)} (departure {clock_text(route.departure)})")
    days = train.request.all_days.moved(moved)
    return Proposal(train.request.id, kind, path.shift, path.capacity, route, days, text, other_id, other_shift)
