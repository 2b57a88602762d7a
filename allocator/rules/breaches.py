"""What makes a request implausible by itself."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from allocator.domain.request import Request
from allocator.domain.scenario import Scenario
from allocator.rules.kind import PlausibilityRule
from allocator.rules.kinds import KINDS

_RULES_BY_SCENARIO: WeakKeyDictionary[Scenario, list[tuple[str, PlausibilityRule]]] = WeakKeyDictionary()


class Breach(NamedTuple):
    """A breach names a rule that a request breaks, and says what to change."""

    rule_id: str
    text: str


def breaches(request: Request, scenario: Scenario) -> list[Breach]:
    """Return every breach of a plausibility rule by a request. The request is plausible if there is none."""
    if scenario not in _RULES_BY_SCENARIO:
        _RULES_BY_SCENARIO[scenario] = _plausibility_rules(scenario)
    return [Breach(name, text) for name, rule in _RULES_BY_SCENARIO[scenario] for text in rule.breaches(request)]


def _plausibility_rules(scenario: Scenario) -> list[tuple[str, PlausibilityRule]]:
    """Return the rules with their ids, in the order in which their breaches are reported."""
    kinds = [kind for kind in KINDS if issubclass(kind, PlausibilityRule)]
    rules = []
    for book in scenario.rulebooks:
        for kind in kinds:
            for name, rule in kind.rules_in(book).items():
                rules.append((name, kind(name, rule, book, scenario.network)))
    return sorted(rules, key=lambda entry: not entry[1].reported_first)
