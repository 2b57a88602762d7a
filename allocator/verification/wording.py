"""Phrases that several faults share."""

from collections.abc import Iterable

from allocator.domain.limits import Rule
from allocator.domain.vocabulary import Status
from allocator.verification.paths import Path

_MOST_NAMED = 20


def listing(words: Iterable[str]) -> str:
    """`A, B and C`, each once and in order."""
    *others, last = sorted(set(words))
    if len(others) > _MOST_NAMED:
        return f"{', '.join(others[:_MOST_NAMED])} and {len(others) + 1 - _MOST_NAMED} more"
    return f"{', '.join(others)} and {last}" if others else last


def loser_text(path: Path) -> str:
    return f"{path.id} {'goes to auction without a path' if path.offer.status is Status.AUCTION else 'is rejected'}"


def shift_text(shift: int) -> str:
    return f"{shift:+} min" if shift else "0 min"


def cited(name: str, rule: Rule) -> str:
    return f"rule {name}, {rule.source}" if rule.source else f"rule {name}"
