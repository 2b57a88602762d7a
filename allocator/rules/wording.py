"""What the kinds of rule share when they put a conflict or a breach into words."""

from typing import NamedTuple

from allocator.domain.clock import DAY, clock_text
from allocator.domain.limits import Rule
from allocator.domain.request import Request
from allocator.domain.words import counted


class Conflict(NamedTuple):
    """A conflict is what one limit has against a train, gathered for the limit to put into words."""

    when: str  # the times and dates, as in "at 10:20 on 2026-07-20"
    times: list[int]  # the time of day of each obstacle
    holders: list[Request]  # the trains in the way. A sentence never names them (Ril 402.0203 §6(5)).

    @property
    def traffic(self) -> str:
        """This text names the traffic types of the trains in the way, as in "FV or GV"."""
        return " or ".join(sorted({request.type for request in self.holders}))


def interval_text(start: int, lasts: int) -> str:
    """Put into words an interval that begins at a time of day and lasts so many seconds."""
    if start == 0 and lasts >= DAY and lasts % DAY == 0:
        return "all day"
    text = f"from {clock_text(start)} to {clock_text(start + lasts)}"
    if lasts > DAY:
        text += f", {counted((start + lasts) // DAY, 'day')} later,"
    return text


def cited(text: str, rule: Rule) -> str:
    """Put the rule's source before a text, if it has one."""
    return f"{rule.source}: {text}" if rule.source else text
