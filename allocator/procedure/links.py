"""This module looks up the requested connections and turn-rounds by request."""

from collections.abc import Iterable, Mapping, Sequence

from allocator.domain.links import Link, links_among
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario


class Links:
    """An immutable index gives the links of each request that names another or is named by one."""

    def __init__(self, requests: Mapping[str, Request], connection_min: int) -> None:
        self._requests = requests
        self._connection_min = connection_min
        self._by_id: dict[str, list[Link]] = {name: [] for name in requests}
        for link in links_among(requests, connection_min):
            self._by_id[link.arriving].append(link)
            self._by_id[link.departing].append(link)

    @classmethod
    def as_requested(cls, scenario: Scenario) -> "Links":
        """Finds the links among a scenario's requests."""
        named: set[str] = set()
        for request in scenario.requests:
            if request.turns_into or request.connects_to:
                named.update((request.id, request.turns_into, *request.connects_to))
        requests = {name: scenario.by_id[name] for name in sorted(named) if name in scenario.by_id}
        return cls(requests, scenario.coordination.connection_min)

    def __contains__(self, name: str) -> bool:
        return name in self._by_id

    def of(self, name: str) -> Sequence[Link]:
        """Returns the links in which this request arrives or departs."""
        return self._by_id.get(name, ())

    def touching(self, names: Iterable[str]) -> set[Link]:
        """Returns the links in which any of these requests arrives or departs."""
        return {link for name in names for link in self.of(name)}

    def with_request(self, request: Request) -> "Links":
        """Returns the links as they are once this version of a request replaces the present one."""
        if request.id not in self:
            return self
        return Links({**self._requests, request.id: request}, self._connection_min)


def other_end(link: Link, name: str) -> str:
    """Returns the id of the request that a link joins to this one."""
    return link.departing if link.arriving == name else link.arriving
