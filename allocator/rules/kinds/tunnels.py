"""The ban on a Reisezug and a Güterzug meeting in a long tunnel."""

from collections.abc import Iterator

from allocator.domain.limits import MeetingBan
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Place, Span, Train
from allocator.rules.horizon import Horizon
from allocator.rules.kind import ClaimingRule
from allocator.rules.wording import Conflict


class TunnelPlace(Place):
    """A tunnel is a place whose two sides are the categories of train."""

    def sentence(self, conflict: Conflict) -> str:
        """Say which category of train it would meet."""
        category = conflict.holders[0].category
        return f"in {self.name} it would meet a {category} ({conflict.traffic}) entering {conflict.when}"


class TunnelRule(ClaimingRule):
    """A train holds each long tunnel of the section against trains of the other category."""

    table = "meeting_bans"
    model = MeetingBan

    def __init__(self, name: str, ban: MeetingBan, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.ban = ban
        self.edges = ban.section.edges
        self._network = scenario.network
        assumed = f"The margin of {ban.margin_s} s between two trains is an assumption." if ban.assumed else ""
        valid = horizon.valid(book)
        self._places = {
            tunnel: TunnelPlace(name, ban, f"the {tunnel.name} tunnel", assumed, valid, section=ban.section)
            for tunnel in scenario.network.tunnels
        }

    def spans(self, train: Train, banned: bool) -> Iterator[Span]:
        """Yield a train's spans in the tunnels where meetings are `banned`, or else in the shorter ones."""
        run = train.request.run
        way = run.way
        if way.edges.isdisjoint(self.ban.section.edges):
            return
        margin_s = self.ban.margin_s if banned else 0
        for start, end in way.spells_on(self.ban.section.edges):
            for index in range(start, end):
                track = self._network.tracks[way.points[index], way.points[index + 1]]
                for tunnel, entrance_m, exit_m in track.tunnels:
                    is_long = tunnel.length_m >= self.ban.min_length_m
                    if is_long == banned:
                        enters = run.time_beyond(index, entrance_m)
                        clear = run.time_beyond(index, exit_m) + margin_s
                        yield Span(self._places[tunnel], enters, clear, train.days, train.request.category)

    def claim(self, train: Train) -> None:
        """Hold each long tunnel from entering it until the margin after leaving it is over."""
        train.spans += self.spans(train, banned=True)
