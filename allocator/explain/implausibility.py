"""This module words why a request is implausible, and why a contract cannot stand."""

from collections.abc import Mapping, Sequence

from allocator.domain.vocabulary import Capacity
from allocator.explain.losses import Attempt, losses_of, lost_on
from allocator.explain.obstacles import conflict_text
from allocator.explain.reasons import Reason
from allocator.procedure.lineup import Lineup
from allocator.procedure.outcome import BreaksRules, BrokenContracts, Implausibility, LostQuota, QuotaUsedUp
from allocator.rules.claims import Horizon, Obstacle
from allocator.rules.ledger import Ledger


def implausibility_reasons(implausible: Mapping[str, Implausibility], lineup: Lineup) -> dict[str, Reason]:
    """Gives the reason of each implausible request. It is decided by the first rule that the request breaks."""
    reasons = {}
    lost_quota = []
    for name, cause in implausible.items():
        match cause:
            case BreaksRules():
                reasons[name] = Reason(cause.first_rule, " ".join(text for _, text in cause.breaches))
            case QuotaUsedUp():
                reasons[name] = _over_quota(cause.obstacles, "", lineup.limits.horizon)
            case LostQuota():
                lost_quota.append(cause)
    return reasons | _lost_quota_reasons(lost_quota, lineup)


def _lost_quota_reasons(causes: list[LostQuota], lineup: Lineup) -> dict[str, Reason]:
    if not causes:
        return {}
    winners = causes[0].winners  # One round decides all quotas.
    attempts = [Attempt(cause.train, Capacity.OWN) for cause in causes]
    reasons = {}
    for attempt, loss in losses_of(attempts, winners, lineup.scenario).items():
        verdict = lost_on(loss, lineup.scenario)
        reasons[attempt.train.request.id] = _over_quota(loss.obstacles, verdict, lineup.limits.horizon)
    return reasons


def _over_quota(obstacles: Sequence[Obstacle], verdict: str, horizon: Horizon) -> Reason:
    quota = obstacles[0].limit
    conflict = conflict_text(obstacles, Ledger(horizon))  # The words for a quota do not depend on who holds it.
    advice = quota.advice
    return Reason(quota.id, " ".join(filter(None, (conflict, verdict, advice))))


def broken_contract_texts(broken: BrokenContracts) -> list[str]:
    """Says of each broken contract what is in its way among the contracts before it."""
    ledger = Ledger(broken.contracts[0].train.horizon)
    texts = []
    for train, path, obstacles in broken.contracts:
        if obstacles:
            texts.append(
                f"{broken.scenario.name}: the contract {train.request.id!r} breaks a limit of this scenario. "
                f"{conflict_text(obstacles, ledger)} Cancel a contract, or change the limit."
            )
        else:
            ledger.add(train, path)
    return texts
