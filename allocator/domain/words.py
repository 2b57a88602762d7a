"""Numbers and lists as texts give them."""

from collections.abc import Iterable
from decimal import Decimal


def euros(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def euro_text(cents: int) -> str:
    return f"{euros(cents):,} €"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
