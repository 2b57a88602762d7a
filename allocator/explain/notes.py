"""Notes say what an applicant should know about its offer, beside the result."""

from collections.abc import Container, Iterator

from allocator.domain.prices import charges_of
from allocator.domain.request import Request
from allocator.domain.words import euro_text, listed
from allocator.explain.calendar_notes import ClockChanges, RulebookNotes
from allocator.explain.obstacles import shift_text
from allocator.explain.way_notes import WayNotes
from allocator.procedure.links import other_end
from allocator.procedure.outcome import Outcome
from allocator.rules.claims import Train
from allocator.rules.occupancy import Occupancy


class Notes:
    """This object writes the notes of each offer. `at_stake` has the requests that an open auction could affect."""

    def __init__(self, outcome: Outcome, at_stake: Container[str], way_notes: WayNotes) -> None:
        self._outcome = outcome
        self._scenario = outcome.scenario
        self._at_stake = at_stake
        self._way_notes = way_notes
        self._clock_changes = ClockChanges(self._scenario.calendar.time_zone, outcome.horizon)
        self._rulebook_notes = RulebookNotes(self._scenario, outcome.horizon)
        self._unproven = {name for group in outcome.groups if not group.proven for name in group.ids}
        self._tunnel_rules = outcome.lineup.limits.tunnels
        self._short_tunnels = Occupancy()
        for train, path in outcome.paths.items():
            for rule in self._tunnel_rules:
                self._short_tunnels.add(train, rule.spans(train, banned=False), path.shift)

    def of(self, train: Train) -> Iterator[str]:
        """Yields all notes for a train, each as one or more sentences."""
        yield from self._on_result(train)
        yield from self.on_way(train.request)
        if path := self._outcome.paths.get(train):
            yield from self._on_path(train, path.shift)

    def on_way(self, request: Request) -> Iterator[str]:
        """Yields only the notes that hold whatever the result."""
        return self._way_notes.of(request)

    def _on_result(self, train: Train) -> Iterator[str]:
        request = train.request
        if request.id in self._at_stake and request.id not in self._outcome.bidding.open_ties:
            undecided = "auction" if self._scenario.settings.auctions else "tie"
            yield f"An open {undecided} could change this result."
        if request.id in self._unproven and train not in self._outcome.paths:
            yield "The selection that leaves it out is the best found, but not proven to be the best."
        if request.received and request.received.date() > request.days.first and not request.earlier_offer:
            yield "It was received after its first running day."

    def _on_path(self, train: Train, shift: int) -> Iterator[str]:
        request = train.request
        if train.terms.lost_path:
            yield f"It is {request.notice.late_min} min late, so it has lost its slot and gets the next free one."
        elif request.earlier_offer:
            moved = shift - (request.earlier_offer.shift or 0)
            if moved:
                yield f"With its holder's consent the contract now runs {shift_text(moved)}."
        yield from self._broken_links(request.id, shift)
        yield from self._meetings(train, shift)
        yield from self._clock_changes.notes(request, shift)
        yield from self._rulebook_notes.of(request, shift)
        for charge, cents in charges_of(request, self._scenario.rulebooks):
            yield f"{charge.name[:1].upper()}{charge.name[1:]}: {euro_text(cents)}."

    def _broken_links(self, name: str, shift: int) -> Iterator[str]:
        for link in self._outcome.lineup.links.of(name):
            kind = "turn-round" if link.is_turn_round else "connection"
            broken = f"The requested {kind} at {self._scenario.network.name_of(link.point)} needs coordination"
            other = self._outcome.path_of(other_end(link, name))
            if other is None:
                yield f"{broken}: the other train has no path."
                continue
            lag = other.shift - shift if link.arriving == name else shift - other.shift
            if lag < link.least_lag:
                yield f"{broken}: it is broken by {link.least_lag - lag} min."

    def _meetings(self, train: Train, shift: int) -> Iterator[str]:
        for rule in self._tunnel_rules:
            meetings = self._short_tunnels.obstacles(train, rule.spans(train, banned=False), shift, shift)
            tunnels = dict.fromkeys(meeting.limit.name for meeting in meetings)
            if tunnels:
                yield (
                    f"A Reisezug and a Güterzug meet in {listed(tunnels)}. Under {rule.ban.min_length_m:,} m that is "
                    "allowed, but a speed restriction may apply."
                )
