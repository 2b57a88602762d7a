"""A national timetable on a national network that the user brings: what routing adds in time and memory."""

import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from allocator.domain.network.network import Network
from allocator.domain.network.preferences import Profile
from allocator.domain.vocabulary import TrafficType
from allocator.formats.network.loading import load_network
from allocator.formats.scenario.loading import load_scenario
from benchmarks.bench import Bench
from benchmarks.demand import CsvRow, clock
from benchmarks.inputs.cases import write_case
from benchmarks.markdown import megabytes, progress, say, seconds, table, yes
from benchmarks.process import measured

_REQUESTS = 85_000
_KM_PER_DEGREE = 111.2


class _Traffic(NamedTuple):
    """How the trains of one type are drawn."""

    percent: int
    ends: int  # the number of stations at which they begin and end
    shortest_km: int  # as the crow flies
    longest_km: int


_MIX = {
    TrafficType.NV: _Traffic(percent=70, ends=2000, shortest_km=10, longest_km=90),
    TrafficType.FV: _Traffic(percent=5, ends=120, shortest_km=150, longest_km=650),
    TrafficType.GV: _Traffic(percent=25, ends=600, shortest_km=50, longest_km=650),
}


class _Reading(NamedTuple):
    seconds: float
    mean_km: float


def print_country(bench: Bench, network: Path, effort: str | None) -> None:
    """Measure loading a network and reading requests over it. With an effort, measure a whole run too."""
    rows = list(requests_over(load_network(network), bench.seed, round(_REQUESTS * bench.load)))
    keys = {"network": network, "rulebooks": ["db-infrago"]}
    routed = write_case(bench.folder / "routed", rows, **keys)
    unrouted = write_case(bench.folder / "unrouted", map(_without_routing, rows), **keys)

    progress("reading")
    loading = measured(_load, network)
    without = measured(_read, unrouted)
    routing = measured(_read, routed)
    added = routing.value.seconds - without.value.seconds

    # A generator, so that the first rows are printed before the whole run begins.
    def lines() -> Iterator[list[str]]:
        met = yes(loading.value <= 1.5)
        yield ["Loading the network", seconds(loading.value), megabytes(loading.peak_mb), "about 1 s", met]
        yield ["Reading, no routing", seconds(without.value.seconds), megabytes(without.peak_mb), "–", "–"]
        taken = f"{seconds(routing.value.seconds)} ({added:+.1f} s)"
        met = yes(added <= 60 and routing.peak_mb < 2000)
        yield ["Reading and routing", taken, megabytes(routing.peak_mb), "at most 60 s more, under 2 GB", met]
        if effort:
            run = bench.run(routed, effort)
            yield [f"Whole run, {effort} effort", seconds(run.value.seconds), megabytes(run.peak_mb), "–", "–"]

    table(["Case", "Time", "Memory", "Target", "Met"], lines())
    relations = {(row["from"], row["to"]) for row in rows}
    say(
        f"{len(rows):,} requests on {len(relations):,} relations, of {routing.value.mean_km:.0f} km on average. "
        "Each gives its ends and one time. Loading and reading are in processor time."
    )


def requests_over(network: Network, seed: int, count: int) -> Iterator[CsvRow]:
    """Construct requests between stations that the network connects."""
    random = Random(seed)
    stations = _connected_stations(network)
    partners = {traffic: _partners(network, stations[: plan.ends], plan) for traffic, plan in _MIX.items()}
    starts = {traffic: list(partners[traffic]) for traffic in _MIX}
    types = random.choices(list(_MIX), [plan.percent for plan in _MIX.values()], k=count)
    for number, traffic in enumerate(types):
        start = random.choice(starts[traffic])
        given = random.choices(["departure", "arrival"], [9, 1])[0]
        yield {
            "id": f"train-{number}",
            "applicant": f"Railway {number % 200}",
            "type": str(traffic),
            "days": random.choice(["daily", "Mo-Fr", "Sa+So"]),
            "from": start,
            "to": random.choice(partners[traffic][start]),
            given: clock(random.randrange(24 * 60)),
            "fee_eur": str(random.randint(1000, 200_000)),
        }


def _connected_stations(network: Network) -> list[str]:
    """Lists the stations that the best-known one is connected to, main stations and junctions first."""
    stations = [code for code, point in sorted(network.points.items()) if point.eva and point.position]
    stations.sort(key=network.prominence, reverse=True)
    diesel = Profile.of(TrafficType.NV, True)
    return [code for code in stations if network.way(stations[0], code, diesel)]


def _partners(network: Network, stations: list[str], plan: _Traffic) -> dict[str, list[str]]:
    """Finds, for each station, the others at a distance that suits the type of train."""
    north, east = np.array([network.points[code].position for code in stations]).T
    east = east * np.cos(np.radians(north.mean()))
    partners = {}
    for at, code in enumerate(stations):
        km = _KM_PER_DEGREE * np.hypot(north - north[at], east - east[at])
        suitable = np.flatnonzero((plan.shortest_km <= km) & (km <= plan.longest_km))
        if suitable.size:
            partners[code] = [stations[other] for other in suitable]
    return partners


def _without_routing(row: CsvRow) -> CsvRow:
    """Gives the same request between made-up places. Between real ones even a `~` leg would be routed."""
    kept = {column: text for column, text in row.items() if column not in ("from", "to", "departure", "arrival")}
    at = row.get("departure") or row["arrival"]
    return kept | {"route": f"Town {row['from']} {at} ~ Town {row['to']} {at}+1"}


def _load(network: Path) -> float:
    started = time.process_time()
    load_network(network)
    return time.process_time() - started


def _read(scenario: Path) -> _Reading:
    started = time.process_time()
    requests = load_scenario(scenario).requests
    taken = time.process_time() - started
    metres = sum(request.run.way.metres[-1] for request in requests)
    return _Reading(taken, metres / 1000 / len(requests))
