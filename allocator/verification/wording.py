"""Several faults share these phrases."""

from collections.abc import Iterable, Sequence

from allocator.domain.limits import Rule
from allocator.domain.vocabulary import Status
from allocator.domain.words import listed
from allocator.verification.paths import CheckedPath

_MOST_NAMED = 20


def listing(words: Iterable[str]) -> str:
    """Join words as `A, B and C`, each once and sorted. A long list is cut short."""
    named = sorted(set(words))
    more = len(named) - _MOST_NAMED
    if more > 1:
        return listed([*named[:_MOST_NAMED], f"{more} more"])
    return listed(named)


def such_as(ids: Sequence[str]) -> str:
    """Return a clause that gives these requests as examples, or nothing if there are none."""
    return f", such as {listing(ids)}" if ids else ""


def loser_text(path: CheckedPath) -> str:
    """Say what became of a request that holds no path."""
    if path.offer.status is Status.AUCTION:
        return f"{path.id} goes to auction without a path"
    return f"{path.id} is rejected"


def shift_text(shift: int) -> str:
    """Write a shift with its sign and unit."""
    return f"{shift:+} min" if shift else "0 min"


def cited(name: str, rule: Rule) -> str:
    """Name a rule, with its published source if it has one."""
    if rule.source:
        return f"rule {name}, {rule.source}"
    return f"rule {name}"
