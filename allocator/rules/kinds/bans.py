"""Bans: certain trains are implausible, always or in certain hours."""

from collections.abc import Callable
from functools import cache, partial

from allocator.domain.limits import Ban
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Limit, Obstacle, Train, ranges_where
from allocator.rules.horizon import Horizon
from allocator.rules.kind import ClaimingRule, PlausibilityRule
from allocator.rules.wording import Conflict, cited


class BanRule(PlausibilityRule):
    """A request breaks a ban if the ban's filter includes it at its requested times."""

    table = "bans"
    model = Ban

    def __init__(self, name: str, ban: Ban, book: Rulebook, network: Network) -> None:
        self._ban = ban
        self._book = book
        self._network = network

    def breaches(self, request: Request) -> list[str]:
        """Give the ban's reason, with the place and limit of a long stop filled in."""
        if not self._ban.trains.include(request) or not self._book.covers(request):
            return []
        text = self._ban.reason
        if long_stop := self._ban.trains.long_stop:
            text = text.replace("{point}", self._network.name_of(long_stop.first_in(request) or ""))
            text = text.replace("{minutes}", str(long_stop.over_min))
        return [cited(text, self._ban)]


class BannedHours(Limit):
    """The hours of a ban limit how far a plausible request may be shifted."""

    def sentence(self, conflict: Conflict) -> str:
        """Say that these shifts would break the ban."""
        return "other times would make the request implausible"


class BannedHoursRule(ClaimingRule):
    """No shift may lead into the hours of a ban. A contract may keep the shift that it has."""

    table = "bans"
    model = Ban

    @staticmethod
    def takes(rule: Ban) -> bool:
        """Take the bans that name hours."""
        return rule.trains.between is not None

    def __init__(self, name: str, ban: Ban, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self._trains = ban.trains
        self._book = book
        self._limit = BannedHours(name, ban, ban.reason, ban.assumed)

    def claim(self, train: Train) -> None:
        """Bar the shifts at which the ban would include the train."""
        request = train.request
        if not self._trains.may_include(request) or not self._book.covers(request):
            return
        contract_shift = request.earlier_offer.shift if request.earlier_offer else None

        @cache
        def is_banned(shift: int) -> bool:
            return shift != contract_shift and self._trains.in_hours(request, shift)

        train.bars.append(partial(self._obstacles, is_banned, train.days))

    def _obstacles(self, is_banned: Callable[[int], bool], days: int, first: int, last: int) -> list[Obstacle]:
        return [Obstacle(low, high, self._limit, 0, days, days) for low, high in ranges_where(is_banned, first, last)]
