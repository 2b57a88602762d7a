"""The later phases on top of the first one's contracts, and what the further columns cost the first."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from random import Random

from benchmarks.bench import Bench
from benchmarks.cases import keys_of, write_case, write_keys, write_rows
from benchmarks.demand import FIRST_DAY, Row, Train, freight, generate, route_text
from benchmarks.markdown import seconds
from benchmarks.process import Measured
from benchmarks.product import Run
from benchmarks.targets import Check, Measurement, times

_RECEIVED = datetime(FIRST_DAY.year - 1, 5, 5, 8)
_USUAL_WAIT_MIN = range(6, 31)


def second_phase(bench: Bench, effort: str) -> Check:
    count = max(1, round(300 * bench.load))
    rows = [
        train.row() | {"phase": "2", "received": f"{_RECEIVED + timedelta(minutes=at):%Y-%m-%d %H:%M}"}
        for at, train in enumerate(_latecomers(bench.seed, count))
    ]
    run = _on_contracts(bench, effort, "second-phase", rows)
    ratio, found = times(run, bench.run(bench.scenario, "quick"))
    found += f"; {sum(row['id'] in run.value.paths for row in rows)} get a path"
    return Check(f"{count} second-phase requests", run, found, "less than the first phase at quick effort", ratio < 1)


def ad_hoc(bench: Bench, effort: str) -> Check:
    (train,) = _latecomers(bench.seed, 1)
    row = replace(train, first_day=train.dates[0], last_day=train.dates[0], excluded=()).row()
    run = _on_contracts(bench, effort, "ad-hoc", [row | {"phase": "adhoc", "received": f"{_RECEIVED:%Y-%m-%d %H:%M}"}])
    found = f"{seconds(run.value.search_seconds)} to allocate and verify"
    return Check("One ad hoc request", run, found, "within 5 s", run.value.seconds <= 5)


def further_columns(bench: Bench, effort: str) -> Check:
    without, folder = bench.run(bench.generated, effort), bench.folder / "further-columns"
    trains = generate(bench.seed, bench.load)
    applicants = write_rows(folder / "applicants.csv", _applicants(trains))
    run = bench.run(write_case(folder, with_further_columns(trains, Random(bench.seed)), applicants=applicants), effort)
    ratio, found = times(run, without)
    return Check("First phase with the further columns", run, found, "at most 1.2 times", ratio <= 1.2)


MEASUREMENTS: dict[str, Measurement] = {"second": second_phase, "ad-hoc": ad_hoc, "columns": further_columns}


def _latecomers(seed: int, count: int) -> list[Train]:
    random = Random(f"late {seed}")
    trains = random.sample(list(freight(random, 1 + count / 1000)), count)
    return [replace(train, id=f"late-{train.id}") for train in trains]


def _on_contracts(bench: Bench, effort: str, name: str, rows: list[Row]) -> Measured[Run]:
    """The contracts come from quick effort, whatever the effort of the later phase."""
    bench.run(bench.scenario, "quick")
    folder = bench.folder / name
    contracts = bench.result_of(bench.scenario, "quick") / "offers.csv"
    later = {"contracts": [contracts], "requests": [write_rows(folder / "requests.csv", rows)]}
    return bench.run(write_keys(folder, keys_of(bench.scenario) | later), effort)


def _applicants(trains: list[Train]) -> Iterator[Row]:
    """Figures that demote the same applicants as the column `demoted`."""
    for name, demoted in {train.applicant: train.demoted for train in trains}.items():
        yield {"applicant": name} | {
            f"{quote}_{period}": figure
            for quote, figure in (("stornoquote", "40" if demoted else "10"), ("annahmequote", "98"))
            for period in (1, 2, 3)
        }


def with_further_columns(trains: list[Train], random: Random) -> Iterator[Row]:
    """All freight has its fee calculated. One train in twenty uses each of the other columns."""
    for train in trains:
        row, use = train.row() | {"demoted": ""}, random.randrange(20)
        if train.type == "GV":
            row |= {"fee_eur": "", "km": str(train.km)}
            if use == 0:
                row |= {"route": f"{route_text(train.way[:1])} > {train.way[-1][0]}", "speed_kmh": "100"}
            elif use == 1:
                row["alternative_route"] = f"{route_text(train.way[:1])} ~ {route_text(train.way[-1:])}"
            elif use == 2:
                row["partial"] = "yes"
        elif train.type == "FV":
            # Related requests have the same times, which not all variants of a train do.
            series = train.id.rpartition("-")[0]
            row["related"] = f"{series} at {train.way[0][1]}" if Random(series).randrange(20) == 0 else ""
        elif use < 2 and (onward := _onward(train, trains)):
            row["turns_into" if use else "connects_to"] = onward.id
        yield row


def _onward(train: Train, trains: list[Train]) -> Train | None:
    point, arrival = train.way[-1]
    departing = (other for other in trains if other.type == train.type and other.way[0][0] == point)
    return next((other for other in departing if other.way[0][1] - arrival in _USUAL_WAIT_MIN), None)
