"""A meeting ban keeps passenger and freight trains from sharing a long tunnel."""

from collections.abc import Iterator

from allocator.domain.clock import clock_text
from allocator.domain.limits import MeetingBan
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.vocabulary import Category
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.passages import in_tunnels
from allocator.verification.limits.separation import Booking, Presence, SeparationCheck
from allocator.verification.wording import cited


def checks(book: Rulebook, context: CheckContext) -> Iterator[LimitCheck]:
    """Yield a check for each meeting ban of the rulebook."""
    for name, ban in book.meeting_bans.items():
        yield MeetingBanCheck(name, ban, book, context)


class MeetingBanCheck(SeparationCheck):
    """This check keeps each train in a tunnel clear of the trains of the other category."""

    def __init__(self, name: str, ban: MeetingBan, book: Rulebook, context: CheckContext) -> None:
        points = frozenset(point for point, _ in ban.section.edges)
        super().__init__(points, ban.margin_s, book, context.period)
        self._name = name
        self._ban = ban
        self._network = context.scenario.network

    def passages(self, train: Request) -> Iterator[Presence]:
        """Yield the train's time in each tunnel in which the ban holds."""
        is_freight = train.category is Category.GUETERZUG
        for tunnel, enters, leaves in in_tunnels(self._ban, train.run, self._network):
            yield Presence(tunnel.name, enters, leaves, group=(tunnel, is_freight), clear_of=(tunnel, not is_freight))

    def clash_text(self, place: str, one: Booking, other: Booking, dates: str) -> str:
        """Say which two trains meet in which tunnel, and when."""
        return (
            f"{_train_text(one)} and {_train_text(other)} meet in the {place} tunnel, "
            f"or within {self._ban.margin_s} s, on {dates} ({cited(self._name, self._ban)})."
        )


def _train_text(booking: Booking) -> str:
    path = booking.path
    return f"{path.id} ({path.train.category}, {clock_text(booking.start)}–{clock_text(booking.end)})"
