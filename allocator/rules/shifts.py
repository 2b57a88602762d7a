"""Sets of shifts, kept as bits like sets of dates."""

from collections.abc import Iterable
from typing import NamedTuple

from allocator.rules.claims import Obstacle


class Shifts(NamedTuple):
    """In a set of shifts, bit i stands for the shift `first` + i. An empty set is false."""

    first: int
    bits: int

    def __bool__(self) -> bool:
        return bool(self.bits)

    @staticmethod
    def between(first: int, last: int) -> "Shifts":
        """Return all shifts from `first` to `last`."""
        return Shifts(first, _ones(max(0, last - first + 1)))

    def bits_for(self, first: int, last: int) -> int:
        """Return the bits that stand for a range of shifts, whether they are set or not."""
        first = max(first, self.first)
        if first > last:
            return 0
        ones = (1 << (last - first + 1)) - 1  # `_ones` without the call, since this runs for every obstacle
        return ones << (first - self.first)

    def without(self, obstacles: Iterable[Obstacle]) -> "Shifts":
        """Return the shifts that none of the obstacles bars. Once none is left, no more obstacles are read."""
        bits = self.bits
        for obstacle in obstacles:
            bits &= ~self.bits_for(obstacle.first, obstacle.last)
            if not bits:
                break
        return Shifts(self.first, bits)

    def within(self, first: int, last: int) -> "Shifts":
        """Return those of the shifts that lie from `first` to `last`."""
        return Shifts(self.first, self.bits & self.bits_for(first, last))

    @property
    def bounds(self) -> tuple[int, int]:
        """The bounds are the earliest and the latest shift of the set."""
        return self.first + _lowest_bit(self.bits), self.first + _highest_bit(self.bits)

    def nearest(self, wish: int = 0) -> int:
        """Return the shift that is nearest to a wish, and the later of two that are equally near."""
        cut = max(0, wish - self.first)
        later = self.bits >> cut
        earlier = self.bits & _ones(cut)
        candidates = []
        if later:
            candidates.append(self.first + cut + _lowest_bit(later))
        if earlier:
            candidates.append(self.first + _highest_bit(earlier))
        return min(candidates, key=lambda shift: abs(shift - wish))


def _ones(count: int) -> int:
    return (1 << count) - 1


def _lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def _highest_bit(bits: int) -> int:
    return bits.bit_length() - 1
