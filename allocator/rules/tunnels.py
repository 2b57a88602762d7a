"""The ban on a Reisezug and a Güterzug meeting in a long tunnel."""

from collections.abc import Iterator

from allocator.domain.limits import MeetingBan
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Horizon, Place, Span, Train


class TunnelRule:
    def __init__(self, name: str, ban: MeetingBan, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.ban, self._network = ban, scenario.network
        assumed = f"The margin of {ban.margin_s} s between two trains is an assumption." if ban.assumed else ""
        self._places = {
            tunnel: Place(name, ban, f"the {tunnel.name} tunnel", assumed, horizon.valid(book))
            for tunnel in scenario.network.tunnels
        }

    def spans(self, train: Train, banned: bool) -> Iterator[Span]:
        """In the tunnels where meetings are banned, or in the shorter ones."""
        run = train.request.run
        if run.way.edges.isdisjoint(self.ban.section.edges):
            return
        for start, end in run.way.spells_on(self.ban.section.edges):
            for index in range(start, end):
                for tunnel, near, far in self._network.tracks[run.way.points[index], run.way.points[index + 1]].tunnels:
                    if (tunnel.length_m >= self.ban.min_length_m) == banned:
                        enters, leaves = run.time_beyond(index, near), run.time_beyond(index, far)
                        clear = leaves + self.ban.margin_s * banned
                        yield Span(self._places[tunnel], enters, clear, train.days, train.request.category)

    def claim(self, train: Train) -> None:
        train.spans += self.spans(train, banned=True)
