"""Every kind of limit is checked through one interface."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from allocator.domain.links import Link, links_among
from allocator.domain.scenario import Scenario
from allocator.verification.dates import Period
from allocator.verification.limits.probe import Probe
from allocator.verification.paths import CheckedPath


@dataclass(frozen=True)
class CheckContext:
    """The context holds what a check needs to know besides its own rule."""

    scenario: Scenario
    period: Period

    @cached_property
    def links(self) -> list[Link]:
        """The links are the connections and turn-rounds as they were requested."""
        return links_among(self.scenario.by_id, self.scenario.coordination.connection_min)


class LimitCheck(Protocol):
    """A check watches one limit. It is given all paths first, and asked questions afterwards."""

    @property
    def points(self) -> frozenset[str] | None:
        """The check sees only trains that pass one of these points. With None it sees all."""

    def add(self, path: CheckedPath) -> None:
        """Enter a path that an offer holds."""

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each way in which the entered paths break the limit."""

    def bar(self, probe: Probe) -> None:
        """Bar the shifts at which the probe's train would break the limit."""
