"""Each kind of limit has its independent check in one file here.

To add a kind, write a file with a `LimitCheck` and a function `checks` that makes one for each rule of
`book.table(...)`. Add `_for_each_rulebook(yours.checks)` to `KINDS`. `CountCheck` and `SeparationCheck` do most of the
work; `tunnels.py` is an example.
"""

from collections.abc import Callable, Iterable, Iterator

from allocator.domain.rulebook import Rulebook
from allocator.verification.kinds import (
    bans,
    caps,
    closures,
    extra_paths,
    headways,
    quotas,
    resources,
    staying_out,
    tracks,
    tunnels,
)
from allocator.verification.limits.check import CheckContext, LimitCheck

_ScenarioChecks = Callable[[CheckContext], Iterable[LimitCheck]]
_RulebookChecks = Callable[[Rulebook, CheckContext], Iterable[LimitCheck]]


def _for_each_rulebook(*kinds: _RulebookChecks) -> _ScenarioChecks:
    def checks(context: CheckContext) -> Iterator[LimitCheck]:
        for book in context.scenario.rulebooks:
            for kind in kinds:
                yield from kind(book, context)

    return checks


# Faults are reported in this order. Counts come first, since they bar many shifts at little cost.
KINDS: list[_ScenarioChecks] = [
    _for_each_rulebook(caps.checks, quotas.checks, extra_paths.checks),
    _for_each_rulebook(headways.checks, tunnels.checks),
    resources.checks,  # with the turning tracks, which a rulebook lists among its resources
    _for_each_rulebook(closures.checks, bans.checks),
    _for_each_rulebook(staying_out.checks),
    tracks.checks,
]


def all_checks(context: CheckContext) -> list[LimitCheck]:
    """Return a check for every limit of the scenario, with no path entered yet."""
    return [check for kind in KINDS for check in kind(context)]
