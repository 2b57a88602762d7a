"""The board is the verification's own timetable: all limits of a scenario, with the offered paths entered."""

from collections.abc import Iterator, Sequence

from allocator.domain.run import Way
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity
from allocator.verification.dates import Period
from allocator.verification.kinds import all_checks
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.probe import FreeShift, Probe, every_path
from allocator.verification.paths import CheckedPath


class Board:
    """A board tells which limits the offered paths break, and where one more train would fit among them."""

    def __init__(self, scenario: Scenario, paths: Sequence[CheckedPath], period: Period) -> None:
        context = CheckContext(scenario, period)
        self.holders = [path for path in paths if path.offer.holds_path]
        self.requested_links = context.links
        self._checks = all_checks(context)
        self._checks_by_way: dict[Way, list[LimitCheck]] = {}
        for path in self.holders:
            for check in self._checks_along(path):
                check.add(path)

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each broken limit."""
        for check in self._checks:
            yield from check.faults()

    def fit(self, probe: Probe) -> FreeShift | None:
        """Let every limit bar shifts of the probe, and return the least shift that is left, if any is."""
        for check in self._checks_along(probe.path):
            if not probe.open:
                return None
            check.bar(probe)
        return probe.fit()

    def paths_in_the_way(self, path: CheckedPath, capacity: Capacity, shift: int) -> set[CheckedPath]:
        """Return some of the paths that keep a train from running at this shift, for a fault to name."""
        probe = Probe(path, capacity, shift, shift, removable=every_path)
        self.fit(probe)
        return probe.in_the_way

    def _checks_along(self, path: CheckedPath) -> list[LimitCheck]:
        way = path.train.run.way
        if way not in self._checks_by_way:
            passed = way.point_set
            self._checks_by_way[way] = [
                check for check in self._checks if check.points is None or not check.points.isdisjoint(passed)
            ]
        return self._checks_by_way[way]
