"""No shift may lead a train into hours in which it is banned.

A train that is banned as requested is implausible, which `offers/plausibility.py` checks.
"""

from collections.abc import Iterator

from allocator.domain.limits import Ban
from allocator.domain.rulebook import Rulebook
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.probe import Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import cited, shift_text


def checks(book: Rulebook, context: CheckContext) -> Iterator[LimitCheck]:
    """Yield a check for each ban of the rulebook that names hours."""
    for name, ban in book.bans.items():
        if ban.trains.between:
            yield BannedHoursCheck(name, ban, book)


class BannedHoursCheck:
    """This check finds the paths that only their shift brings under a ban."""

    def __init__(self, name: str, ban: Ban, book: Rulebook) -> None:
        section = ban.trains.partly_on or ban.trains.on
        self.points = frozenset(point for point, _ in section.edges) if section else None
        self._name = name
        self._ban = ban
        self._book = book
        self._moved_in: list[CheckedPath] = []

    def add(self, path: CheckedPath) -> None:
        """Keep a path if this run's shift has moved it into the banned hours."""
        trains = self._ban.trains
        is_banned = trains.include(path.train, path.shift)
        if is_banned and not trains.include(path.train, _shift_before_run(path)) and self._book.covers(path.train):
            self._moved_in.append(path)

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each path that was moved into the banned hours."""
        rule = cited(self._name, self._ban)
        for path in self._moved_in:
            yield f"{path.id}: its shift of {shift_text(path.shift)} leads into hours in which it is banned ({rule})."

    def bar(self, probe: Probe) -> None:
        """Bar the shifts at which the probe's train is banned."""
        if self._book.covers(probe.path.train):
            probe.bar(probe.shifts_matching(self._ban.trains))


def _shift_before_run(path: CheckedPath) -> int:
    """Return the shift that a contract came with, since a contract that stays put is never tested."""
    settled = path.request.earlier_offer
    if settled and path.is_contract:
        return settled.shift or 0
    return 0
