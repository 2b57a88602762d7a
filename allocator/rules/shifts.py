"""Sets of shifts, kept as bits like sets of dates."""

from collections.abc import Iterable
from typing import NamedTuple

from allocator.rules.claims import Obstacle


class Shifts(NamedTuple):
    """Bit i stands for the shift `first` + i."""

    first: int
    bits: int

    def __bool__(self) -> bool:
        return bool(self.bits)

    @staticmethod
    def between(first: int, last: int) -> "Shifts":
        return Shifts(first, (1 << max(0, last - first + 1)) - 1)

    def bits_for(self, first: int, last: int) -> int:
        """The bits that stand for a range of shifts, whether they are set or not."""
        first = max(first, self.first)
        return (1 << last - first + 1) - 1 << first - self.first if first <= last else 0

    def without(self, obstacles: Iterable[Obstacle]) -> "Shifts":
        bits = self.bits
        for obstacle in obstacles:
            bits &= ~self.bits_for(obstacle.first, obstacle.last)
            if not bits:
                break
        return Shifts(self.first, bits)

    def within(self, first: int, last: int) -> "Shifts":
        return Shifts(self.first, self.bits & self.bits_for(first, last))

    @property
    def bounds(self) -> tuple[int, int]:
        return self.first + (self.bits & -self.bits).bit_length() - 1, self.first + self.bits.bit_length() - 1

    def nearest(self, wish: int = 0) -> int:
        """The later of two that are equally near."""
        cut = max(0, wish - self.first)
        later, earlier = Shifts(self.first + cut, self.bits >> cut), Shifts(self.first, self.bits & (1 << cut) - 1)
        found = [side.bounds[end] for end, side in enumerate((later, earlier)) if side]
        return min(found, key=lambda shift: abs(shift - wish))
