"""A request is implausible exactly when it breaks a rule on its own, or has lost its place in a quota."""

from collections.abc import Iterator, Sequence

from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity, Phase, Status
from allocator.verification.dates import Period
from allocator.verification.kinds.quotas import QuotaCheck
from allocator.verification.limits.check import CheckContext
from allocator.verification.limits.probe import Probe
from allocator.verification.offers.plausibility_rules import PlausibilityRules
from allocator.verification.paths import CheckedPath


def plausibility_faults(scenario: Scenario, paths: Sequence[CheckedPath], period: Period) -> Iterator[str]:
    """Yield a sentence for each request that is marked implausible and is not, or the other way round."""
    rules = PlausibilityRules(scenario)
    quotas: list[QuotaCheck] | None = None  # filled only when needed, since that takes a pass over all paths
    for path in paths:
        request = path.request
        if request.notice.cancelled or path.is_settled:
            continue
        if path.offer.status is not Status.IMPLAUSIBLE:
            if not request.earlier_offer and (fault := _overlooked_rule_fault(path, rules)):
                yield fault
        elif not rules.broken_by(request):
            if quotas is None:
                quotas = _quotas_as_requested(CheckContext(scenario, period), paths)
            if not _has_lost_quota(path, quotas):
                yield f"{path.id} is marked implausible, but breaks no rule and has not lost its place in a quota."


def _overlooked_rule_fault(path: CheckedPath, rules: PlausibilityRules) -> str | None:
    if rule := rules.broken_by(path.request):
        return f"{path.id} has the status {path.offer.status}, but is implausible ({rule})."
    if path.train is not path.request and (rule := rules.broken_by(path.train)):
        return f"{path.id} is implausible with the change '{path.offer.applied}' ({rule})."
    return None


def _quotas_as_requested(context: CheckContext, paths: Sequence[CheckedPath]) -> list[QuotaCheck]:
    """Return the quotas with the requests that use a place: those that hold a path or are in an auction."""
    quotas = [
        QuotaCheck(name, quota, book, context, on_requested_times=True)
        for book in context.scenario.rulebooks
        for name, quota in book.quotas.items()
    ]
    for path in paths:
        if not path.offer.holds_path and path.offer.status is not Status.AUCTION:
            continue
        for quota in quotas:
            quota.add(path)
    return quotas


def _has_lost_quota(path: CheckedPath, quotas: Sequence[QuotaCheck]) -> bool:
    """Tell whether a request finds no room beside those that the order of priority puts before it."""
    terms = path.terms
    goes_by_rank = terms.phase is Phase.FIRST and not path.request.related

    def is_rival(other: CheckedPath) -> bool:
        competes_alone = other.train is other.request and not other.is_settled and not other.request.related
        return goes_by_rank and competes_alone and other.terms.phase is Phase.FIRST

    def goes_first(other: CheckedPath) -> bool:
        if is_rival(other):
            return other.terms.rank <= terms.rank
        return other.is_settled or other.terms.phase <= terms.phase

    def is_cheaper(other: CheckedPath) -> bool:
        return is_rival(other) and other.terms.rank == terms.rank and other.train.fee_cents < path.train.fee_cents

    probe = Probe(path, Capacity.OWN, earliest=0, latest=0, present=goes_first, removable=is_cheaper)
    for quota in quotas:
        quota.bar(probe)
    return probe.fit() is None
