"""What a kind of rule provides. Each kind is a subclass in a file of `kinds/`, and stands in the list `kinds.KINDS`.

An instance is one rule of one rulebook, made ready for a scenario.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar

from allocator.domain.limits import Rule
from allocator.domain.network.infrastructure import Edge
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Train
from allocator.rules.horizon import Horizon


class RuleKind:
    """A kind of rule names the table of a rulebook in which its rules stand, and the model that each must fit.

    A table that `Rulebook` does not have is added to the file format, with overrides, `switch_off` and messages.
    """

    table: ClassVar[str]
    model: ClassVar[type[Rule]]

    @staticmethod
    def takes(rule: Any) -> bool:
        """Tell whether a rule of the table is of this kind. Only kinds that share a table need to say."""
        return True

    @classmethod
    def rules_in(cls, book: Rulebook) -> dict[str, Any]:
        """Return a rulebook's rules of this kind, by id."""
        return {name: rule for name, rule in book.table(cls.table).items() if cls.takes(rule)}


class ClaimingRule(RuleKind, ABC):
    """A claiming rule limits capacity. It makes its limits once, and then tells each train what it claims of them."""

    edges: frozenset[Edge] | None = None
    """If these are given, only trains that run on one of them are asked for claims, which saves time."""

    @abstractmethod
    def __init__(self, name: str, rule: Any, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None: ...

    @abstractmethod
    def claim(self, train: Train) -> None:
        """Add to the train's `counts`, `spans` or `bars`, if the rule applies to it."""


class PlausibilityRule(RuleKind, ABC):
    """A plausibility rule judges each request by itself, whatever else runs."""

    reported_first: ClassVar[bool] = False
    """Breaches are reported in the order of the rulebooks, unless their kind sets this."""

    @abstractmethod
    def __init__(self, name: str, rule: Any, book: Rulebook, network: Network) -> None: ...

    @abstractmethod
    def breaches(self, request: Request) -> Iterable[str]:
        """Return a text for each way in which the request breaks the rule, which says what to change."""
