"""The stops of a GTFS feed."""

import re
from typing import NamedTuple

from allocator.domain.network.geometry import position_of
from allocator.importers.gtfs.feed import Feed
from allocator.importers.timetable import SourcePlace

# Ids such as 8000044:0:1 or de:8000044 wrap an EVA number.
_EVA_NUMBER = re.compile(r"(?<![0-9])[0-9]{7}(?![0-9])")


class _StopRow(NamedTuple):
    """A row of stops.txt. The fields have the names of its columns."""

    stop_id: str
    stop_code: str
    stop_name: str
    stop_lat: str
    stop_lon: str
    parent_station: str


def read_places(feed: Feed) -> dict[str, SourcePlace]:
    """Read the place of each stop id. A platform stands for its station, and is known by the ids and names of both."""
    stops: dict[str, _StopRow] = {}
    for _, cells in feed.limited_rows("stops.txt", needed=("stop_id",), optional=_StopRow._fields[1:]):
        stop = _StopRow(*cells)
        stops[stop.stop_id] = stop
    return {stop_id: _place_of(stop, stops.get(stop.parent_station)) for stop_id, stop in stops.items()}


def _place_of(stop: _StopRow, station: _StopRow | None) -> SourcePlace:
    rows = [station, stop] if station else [stop]
    ids = [id for row in rows for id in (row.stop_id, row.stop_code) if id]
    eva_numbers = [number for id in ids for number in _EVA_NUMBER.findall(id)]
    names = [row.stop_name for row in rows if row.stop_name]
    positions = (position_of(row.stop_lat, row.stop_lon) for row in rows)
    return SourcePlace(
        names=_without_repeats(names or [stop.stop_id]),
        codes=_without_repeats(ids + eva_numbers),
        position=next(filter(None, positions), None),
    )


def _without_repeats(texts: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))
