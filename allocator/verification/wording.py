"""Phrases that several faults share."""

from collections.abc import Iterable

from allocator.domain.limits import Rule
from allocator.domain.vocabulary import Status
from allocator.domain.words import listed
from allocator.verification.paths import Path

_MOST_NAMED = 20


def listing(words: Iterable[str]) -> str:
    """`A, B and C`, each once and in order."""
    named = sorted(set(words))
    more = len(named) - _MOST_NAMED
    return listed([*named[:_MOST_NAMED], f"{more} more"] if more > 1 else named)


def loser_text(path: Path) -> str:
    return f"{path.id} {'goes to auction without a path' if path.offer.status is Status.AUCTION else 'is rejected'}"


def shift_text(shift: int) -> str:
    return f"{shift:+} min" if shift else "0 min"


def cited(name: str, rule: Rule) -> str:
    return f"rule {name}, {rule.source}" if rule.source else f"rule {name}"
