"""No train may follow one that has not come back, until the office opens."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import Resource
from allocator.domain.rulebook import Rulebook
from allocator.verification.dates import Interval
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.holding import held_minutes
from allocator.verification.limits.probe import Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import cited


def checks(book: Rulebook, context: CheckContext) -> Iterator[LimitCheck]:
    """Yield a check for each resource of the rulebook that is held until a train is back."""
    for name, resource in book.resources.items():
        if resource.until_back_at:
            yield StayingOutCheck(name, resource, book, context)


class StayingOutCheck:
    """This check compares each train that stays out with each train that it keeps out, date by date."""

    def __init__(self, name: str, resource: Resource, book: Rulebook, context: CheckContext) -> None:
        assert resource.section and resource.while_closed
        self.points = frozenset(point for edge in resource.section.edges for point in edge)
        self._name = name
        self._resource = resource
        self._period = context.period
        self._closed = self._period.closed_times(context.scenario.opening_hours.get(resource.while_closed), book)
        self._turn_rounds = [{link.arriving, link.departing} for link in context.links if link.is_turn_round]
        self._runs: dict[CheckedPath, list[Interval]] = {}
        self._stays: dict[CheckedPath, list[Interval]] = {}

    def add(self, path: CheckedPath) -> None:
        """Enter when a path runs on the line, and when it stays out there."""
        if self._is_on_line(path):
            self._runs[path] = self._runs_at(path, path.shift)
            self._stays[path] = self._stays_after(path, self._runs[path])

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each path that follows one that is not back."""
        for out, stays in self._stays.items():
            for other, runs in self._runs.items():
                if self._keeps_out(out, other) and (dates := _dates_of_overlap(stays, runs)):
                    yield (
                        f"{other.id} runs on {self._resource.name} on {self._period.text(dates)}, "
                        f"though {out.id} is not back ({cited(self._name, self._resource)})."
                    )

    def bar(self, probe: Probe) -> None:
        """Bar the shifts at which the probe's train would follow one that is not back, or be followed."""
        path = probe.path
        if not self._is_on_line(path):
            return
        others = [other for other in self._runs if other.id != path.id and probe.present(other)]
        rivals = [other for other in others if self._keeps_out(path, other)]
        follows_itself = self._keeps_out(path, path)
        for shift in range(probe.earliest, probe.latest + 1):
            this_shift = probe.between(shift, shift)
            if not this_shift & probe.open:
                continue
            runs = self._runs_at(path, shift)
            stays = self._stays_after(path, runs)
            if follows_itself and _dates_of_overlap(stays, runs):
                probe.bar(this_shift)
            for other in rivals:
                if _dates_of_overlap(stays, self._runs[other]) or _dates_of_overlap(self._stays[other], runs):
                    probe.bar(this_shift, [other])

    def _is_on_line(self, path: CheckedPath) -> bool:
        return bool(held_minutes(self._resource, path.train)) and self._resource.trains.include(path.train)

    def _keeps_out(self, one: CheckedPath, other: CheckedPath) -> bool:
        """Tell whether either path would keep the other out by staying."""
        common = self.points & one.train.run.way.point_set & other.train.run.way.point_set
        if self._resource.waived_without_common_point and not common:
            return False
        return other.id not in self._same_stock(one.id)

    def _same_stock(self, request_id: str) -> set[str]:
        """Return the requests that turn-rounds lead to from this one. Without a turn-round there are none."""
        found: set[str] = set()
        while more := [ends for ends in self._turn_rounds if ends & {request_id, *found} and not ends <= found]:
            found.update(*more)
        return found

    def _runs_at(self, path: CheckedPath, shift: int) -> list[Interval]:
        """Return the train's runs on all its days, in seconds of the period."""
        [(start, end)] = held_minutes(self._resource, path.train)
        midnights = [(day - self._period.first).days * DAY for day in path.train.days]
        return [(midnight + (start + shift) * MINUTE, midnight + (end + shift) * MINUTE) for midnight in midnights]

    def _stays_after(self, path: CheckedPath, runs: list[Interval]) -> list[Interval]:
        """Return the times from each arrival in a closed time to the opening, if the train does not come back."""
        passed = path.train.run.way.points
        home = self._resource.until_back_at
        if home not in passed or passed[-1] == home or passed[-1] not in self.points:
            return []
        stays = []
        for _, arrival in runs:
            closed_before = bisect_left(self._closed, (arrival,))
            if closed_before:
                _, opens = self._closed[closed_before - 1]
                if arrival < opens:
                    stays.append((arrival, opens))
        return stays


def _dates_of_overlap(stays: list[Interval], runs: list[Interval]) -> int:
    """Return, for each stay that one of the runs overlaps, the date on which the first does."""
    dates = 0
    for since, until in stays:
        over_before = bisect_right(runs, since, key=lambda run: run[1])
        if over_before < len(runs) and runs[over_before][0] < until:
            dates |= 1 << (max(since, runs[over_before][0]) // DAY)
    return dates
