"""The kinds of rule, one file each. A file holds how its rules are found, what they claim or test, and their words.

To add a kind, write a subclass of `ClaimingRule` or `PlausibilityRule` in a new file here, and list it below. The
verifier needs a check of its own, which reads the rules with `Rulebook.table`.
"""

from allocator.rules.kind import RuleKind
from allocator.rules.kinds.bans import BannedHoursRule, BanRule
from allocator.rules.kinds.caps import CapRule
from allocator.rules.kinds.closed_lines import ClosedLineRule
from allocator.rules.kinds.closures import ClosureRule
from allocator.rules.kinds.extra_paths import ExtraPathRule
from allocator.rules.kinds.headway import HeadwayRule
from allocator.rules.kinds.quotas import QuotaRule
from allocator.rules.kinds.resources import ResourceRule, WaivableResourceRule
from allocator.rules.kinds.staying_out import StayingOutRule
from allocator.rules.kinds.top_speeds import TopSpeedRule
from allocator.rules.kinds.tunnels import TunnelRule
from allocator.rules.kinds.turning import TurningRule

# The order is that of a train's claims, so it decides which of two equally telling limits a reason names.
KINDS: list[type[RuleKind]] = [
    CapRule,
    HeadwayRule,
    TunnelRule,
    TurningRule,
    ResourceRule,
    WaivableResourceRule,
    StayingOutRule,
    QuotaRule,
    ExtraPathRule,
    ClosureRule,
    ClosedLineRule,
    BanRule,
    BannedHoursRule,
    TopSpeedRule,
]
