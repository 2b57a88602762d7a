"""The estimated running times beside those of a real long-distance timetable."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple
from zlib import crc32

import numpy as np

from allocator.domain.clock import MINUTE
from allocator.formats.network.loading import load_network
from allocator.formats.scenario.loading import load_scenario
from benchmarks.inputs.cases import write_case
from benchmarks.inputs.samples import rows_of
from benchmarks.markdown import say, table

_GERMAN_STOP = "80"  # how the EVA numbers of German stations begin


class RealStop(NamedTuple):
    """A stop of a real train, with its times in minutes."""

    point: str | None  # None if the network lacks the station
    arrival: int
    departure: int


Timings = dict[tuple[str, ...], float]
"""For each sequence of stops, the minutes from the first departure to the last arrival."""


def print_estimates(feed: Path, folder: Path) -> None:
    """Print the errors of the estimates against a GTFS feed. Scenarios are written into `folder`."""
    trips = german_trips(feed)
    legs = timings_of(leg for trip in trips for leg in pairwise(trip))
    runs = timings_of(trips)
    cases = {
        "Legs, calibrated on": {stops: time for stops, time in legs.items() if is_for_calibration(stops)},
        "Legs, held out": {stops: time for stops, time in legs.items() if not is_for_calibration(stops)},
        "Whole runs": runs,
    }
    columns = ["Case", "Count", "Real median", "Median error", "90th percentile", "Bias"]
    table(columns, (_row(name, real, folder / "estimates") for name, real in cases.items() if real))
    say(
        "A leg joins two consecutive stops. A whole run lists its German stops and gives only its first time. "
        "Each counts once, with the median time of its trains, and is left out if the network lacks one of its stops. "
        "The bias is the mean of the estimate less the real time."
    )


def german_trips(feed: Path) -> list[list[RealStop]]:
    """Read the German stops of each trip of a GTFS feed whose stop ids are EVA numbers."""
    codes = {point.eva: code for code, point in load_network("db").points.items() if point.eva}
    trips: dict[str, list[RealStop]] = defaultdict(list)
    for row in sorted(rows_of(feed / "stop_times.txt"), key=lambda row: int(row["stop_sequence"])):
        if row["stop_id"].startswith(_GERMAN_STOP):
            call = RealStop(codes.get(row["stop_id"]), _minutes(row["arrival_time"]), _minutes(row["departure_time"]))
            trips[row["trip_id"]].append(call)
    return list(trips.values())


def timings_of(runs: Iterable[Sequence[RealStop]]) -> Timings:
    """Take the median time for each sequence of stops, so that an hourly train weighs no more than a rare one."""
    times: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for calls in runs:
        stops = tuple(call.point for call in calls if call.point)
        minutes = calls[-1].arrival - calls[0].departure
        are_known_and_distinct = len(set(stops)) == len(calls)
        if are_known_and_distinct and len(stops) > 1 and minutes > 0:
            times[stops].append(minutes)
    return {stops: median(times[stops]) for stops in sorted(times)}


def is_for_calibration(stops: Sequence[str]) -> bool:
    """Pick half of the legs. Both directions fall into the same half, or one would give the other away."""
    return crc32(" ".join(sorted(stops)).encode()) % 2 == 0


def estimated(runs: Iterable[tuple[str, ...]], folder: Path) -> Timings:
    """Return the product's estimate for each run, read as a long-distance request that gives only its departure."""
    by_id = {f"run-{number}": stops for number, stops in enumerate(runs)}

    def rows() -> Iterator[dict[str, str]]:
        for name, (first, *others) in by_id.items():
            yield {"id": name, "type": "FV", "route": " > ".join([f"{first} 06:00", *others]), "fee_eur": "1"}

    # The general rulebook closes no line, so no train is diverted.
    scenario = load_scenario(write_case(folder, rows(), rulebooks=["db-infrago"]))
    return {by_id[each.id]: (each.route.arrival - each.route.departure) / MINUTE for each in scenario.requests}


def _row(name: str, real: Timings, folder: Path) -> list[str]:
    estimates = estimated(real, folder)
    minutes = np.array([estimates[stops] - time for stops, time in real.items()])
    percent = 100 * minutes / np.array(list(real.values()))
    return [
        name,
        f"{len(real):,}",
        f"{median(real.values()):.0f} min",
        f"{np.median(abs(minutes)):.1f} min, {np.median(abs(percent)):.1f} %",
        f"{np.percentile(abs(minutes), 90):.1f} min, {np.percentile(abs(percent), 90):.1f} %",
        f"{minutes.mean():+.1f} min, {percent.mean():+.1f} %",
    ]


def _minutes(time: str) -> int:
    hours, minutes, _ = time.split(":")
    return int(hours) * 60 + int(minutes)
