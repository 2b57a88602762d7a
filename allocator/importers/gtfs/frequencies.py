"""Trips of a GTFS feed that repeat at a fixed interval, as frequencies.txt says."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from allocator.importers.gtfs.feed import Feed
from allocator.importers.gtfs.trips import Trip
from allocator.importers.reading import BadValue, Faults, check_count, integer_of, seconds_of
from allocator.importers.summary import Summary
from allocator.importers.timetable import SourceTrain


def read_start_times(feed: Feed, trips: dict[str, Trip], summary: Summary, faults: Faults) -> dict[str, set[int]]:
    """Read the times at which each repeated trip starts, by its id."""
    starts: dict[str, set[int]] = defaultdict(set)
    table = "frequencies.txt"
    rows = feed.rows(table, needed=("trip_id", "start_time", "end_time", "headway_secs"), optional=("exact_times",))
    train_count = 0
    call_count = 0
    for row, (trip_id, start, end, headway, exact) in rows:
        if trip_id not in trips:
            continue
        where = feed.where(table, row)
        with faults.at(where):
            times = _times_of(start, end, headway)
            train_count += len(times)
            call_count += len(times) * len(trips[trip_id].calls)
            check_count(train_count, limits.MAX_ROWS, "trains from frequencies", where)
            check_count(call_count, reading.MAX_CALLS, "calls of trains", where)
            starts[trip_id].update(times)
            if exact != "1":
                summary.assumed.add("frequencies without exact times run exactly at their headway", trip_id)
    return starts


def _times_of(start: str, end: str, headway: str) -> range:
    """The end is not a start time, but there is always at least one."""
    first = seconds_of(start, "column start_time")
    limit = seconds_of(end, "column end_time")
    if first is None or limit is None or limit < first:
        raise BadValue("columns start_time and end_time", f"{start}, {end}", "two times, the earlier first")
    interval = integer_of(headway, "column headway_secs", 1, 1 << 20)
    return range(first, max(limit, first + 1), interval)


def repeated(train: SourceTrain, starts: set[int]) -> Iterator[SourceTrain]:
    """Yield a copy of the train for each start time. Its own times only say how long it takes."""
    own_start = _start_of(train)
    for start in sorted(starts):
        calls = tuple(call.moved(start - own_start) for call in train.calls)
        yield replace(train, id=f"{train.id}-{_time_label(start)}", calls=calls)


def _start_of(train: SourceTrain) -> int:
    for call in train.calls:
        if call.times:
            return call.times[-1]
    return 0


def _time_label(time: int) -> str:
    minutes, seconds = divmod(time, 60)
    hours, minutes = divmod(minutes, 60)
    if seconds:
        return f"{hours:02}{minutes:02}{seconds:02}"
    return f"{hours:02}{minutes:02}"
