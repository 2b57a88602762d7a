"""Sets of dates and of shifts are the bits of an integer, so that one operation looks at all their members."""

from collections.abc import Iterable, Iterator


def union(sets: Iterable[int]) -> int:
    """Return the bits that are set in any of the integers."""
    total = 0
    for bits in sets:
        total |= bits
    return total


def bit_range(first: int, last: int) -> int:
    """Return the integer in which the positions from `first` to `last` are set, both included."""
    if first > last:
        return 0
    return (1 << (last + 1)) - (1 << first)


def lowest_position(bits: int) -> int:
    """Return the position of the lowest set bit, or -1 if none is set."""
    return (bits & -bits).bit_length() - 1


def highest_position(bits: int) -> int:
    """Return the position of the highest set bit, or -1 if none is set."""
    return bits.bit_length() - 1


def positions(bits: int) -> Iterator[int]:
    """Yield the position of each set bit, lowest first."""
    digits = reversed(f"{bits:b}")
    return (position for position, digit in enumerate(digits) if digit == "1")


def tally(uses: Iterable[int], start: Iterable[int] = ()) -> list[int]:
    """Count the uses of every date at once. Each use is a set of dates, and `start` is a tally to go on from.

    Item n of the result has the dates with more than n uses, so its length is the highest count on any date.
    """
    levels = list(start)
    for dates in uses:
        for index, level in enumerate(levels):
            levels[index] = level | dates
            dates &= level  # those that had reached this level move on to the next
            if not dates:
                break
        if dates:
            levels.append(dates)
    return levels
