"""Numbers and lists as texts give them."""

from collections.abc import Iterable
from decimal import Decimal


def euros(cents: int) -> Decimal:
    """Convert cents to euro, exactly."""
    return Decimal(cents).scaleb(-2)


def euro_text(cents: int) -> str:
    """Write an amount such as `1,234.50 €`."""
    return f"{euros(cents):,} €"


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, such as `1 train` or `3 trains`."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s"


def listed(words: Iterable[str]) -> str:
    """Join words as in `a, b and c`."""
    *first, last = words
    if not first:
        return last
    return f"{', '.join(first)} and {last}"


def minutes_moved(shift: int) -> str:
    """Put a shift other than 0 into the words with which its reason begins, as in "12 minutes earlier"."""
    direction = "later" if shift > 0 else "earlier"
    return f"{counted(abs(shift), 'minute')} {direction}"
