"""A request that breaks a rule by itself is implausible and takes no part."""

from allocator.domain.scenario import Scenario
from allocator.procedure.outcome import BreaksRules, Implausibility
from allocator.rules.breaches import breaches


def rule_breakers(scenario: Scenario) -> dict[str, Implausibility]:
    """Finds the requests that break a rule whatever else runs. It passes over those that an earlier run settled."""
    found: dict[str, Implausibility] = {}
    for request in scenario.requests:
        if request.earlier_offer is not None:
            continue
        broken = breaches(request, scenario)
        if broken:
            found[request.id] = BreaksRules(tuple(broken))
    return found
