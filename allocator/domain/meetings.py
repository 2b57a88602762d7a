"""This module tells which trains could meet where a meeting ban holds, whatever shifts they get."""

from collections.abc import Iterator
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import MeetingBan
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario


class Presence(NamedTuple):
    """A train can be on the section of a ban from `start` to `end`, which include its tolerance and the margin."""

    ban: MeetingBan
    request: Request
    start: int
    end: int

    def may_meet(self, other: "Presence") -> bool:
        """Tell whether the ban keeps the two trains apart, and both can be on its section at once on some date."""
        if self.ban is not other.ban or self.request.category is other.request.category:
            return False
        least_days_later = (self.start - other.end) // DAY + 1
        most_days_later = (self.end - other.start - 1) // DAY
        offsets = range(least_days_later, most_days_later + 1)
        return any(self.request.days.moved(offset) & other.request.days for offset in offsets)


def presences(request: Request, earliest: int, latest: int, scenario: Scenario) -> Iterator[Presence]:
    """Yield each run of a train on the section of a valid meeting ban, at shifts from `earliest` to `latest`."""
    for book in scenario.rulebooks:
        for ban in book.meeting_bans.values():
            for start, end in request.run.spans_on(ban.section.edges):
                if book.covers(request):
                    yield Presence(ban, request, start + earliest * MINUTE, end + latest * MINUTE + ban.margin_s)


def trains_under_meeting_bans(scenario: Scenario) -> Iterator[Request]:
    """Yield the open requests that run where a meeting ban holds, as requested or on their agreed alternatives."""
    bans = [ban for book in scenario.rulebooks for ban in book.meeting_bans.values()]
    edges = frozenset(edge for ban in bans for edge in ban.section.edges)
    for request in scenario.requests:
        if request.earlier_offer or request.notice.cancelled:
            continue
        if not request.run.way.edges.isdisjoint(edges):
            yield request
        if request.alternative and not request.alternative.way.edges.isdisjoint(edges):
            yield request.on_alternative(scenario.network)
