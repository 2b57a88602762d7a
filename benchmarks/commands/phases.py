"""The later phases on top of the first one's contracts, and what the further columns cost the first."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from random import Random

from benchmarks.bench import Bench
from benchmarks.commands.targets import Check, Measurement, time_ratio
from benchmarks.demand import FIRST_DAY, ConstructedTrain, CsvRow, freight, generate, route_text
from benchmarks.inputs.cases import keys_of, write_case, write_keys, write_rows
from benchmarks.markdown import seconds
from benchmarks.process import Measured
from benchmarks.product import ProductRun

_FIRST_RECEIVED = datetime(FIRST_DAY.year - 1, 5, 5, 8)
_USUAL_WAIT_MIN = range(6, 31)
_TRAINS_PER_USE = 20  # of each further column


def second_phase(bench: Bench, effort: str) -> Check:
    """Compare a second phase of late freight requests with the first phase."""
    count = max(1, round(300 * bench.load))
    trains = _late_trains(bench.seed, count)
    rows = [_late_row(train, "2", minutes_later=number) for number, train in enumerate(trains)]
    run = _run_on_contracts(bench, effort, "second-phase", rows)
    ratio = time_ratio(run, bench.run(bench.scenario, "quick"))
    served = sum(train.id in run.value.paths for train in trains)
    found = f"{ratio.text}; {served} get a path"
    target = "less than the first phase at quick effort"
    return Check(f"{count} second-phase requests", run, found, target, ratio.factor < 1)


def ad_hoc(bench: Bench, effort: str) -> Check:
    """Measure one ad hoc request for a single day."""
    (train,) = _late_trains(bench.seed, 1)
    day = train.dates[0]
    train = replace(train, first_day=day, last_day=day, excluded=())
    run = _run_on_contracts(bench, effort, "ad-hoc", [_late_row(train, "adhoc")])
    found = f"{seconds(run.value.search_seconds)} to allocate and verify"
    return Check("One ad hoc request", run, found, "within 5 s", run.value.seconds <= 5)


def further_columns(bench: Bench, effort: str) -> Check:
    """Compare the first phase with and without the optional columns of a requests file."""
    without = bench.run(bench.generated, effort)
    folder = bench.folder / "further-columns"
    trains = generate(bench.seed, bench.load)
    applicants = write_rows(folder / "applicants.csv", _applicants(trains))
    scenario = write_case(folder, with_further_columns(trains, Random(bench.seed)), applicants=applicants)
    run = bench.run(scenario, effort)
    ratio = time_ratio(run, without)
    return Check("First phase with the further columns", run, ratio.text, "at most 1.2 times", ratio.factor <= 1.2)


MEASUREMENTS: dict[str, Measurement] = {"second": second_phase, "ad-hoc": ad_hoc, "columns": further_columns}


def _late_trains(seed: int, count: int) -> list[ConstructedTrain]:
    random = Random(f"late {seed}")
    candidates = list(freight(random, 1 + count / 1000))
    return [replace(train, id=f"late-{train.id}") for train in random.sample(candidates, count)]


def _late_row(train: ConstructedTrain, phase: str, minutes_later: int = 0) -> CsvRow:
    received = _FIRST_RECEIVED + timedelta(minutes=minutes_later)
    return train.row() | {"phase": phase, "received": f"{received:%Y-%m-%d %H:%M}"}


def _run_on_contracts(bench: Bench, effort: str, name: str, rows: list[CsvRow]) -> Measured[ProductRun]:
    """The contracts come from quick effort, whatever the effort of the later phase."""
    bench.run(bench.scenario, "quick")
    contracts = bench.result_of(bench.scenario, "quick") / "offers.csv"
    folder = bench.folder / name
    requests = write_rows(folder / "requests.csv", rows)
    keys = keys_of(bench.scenario) | {"contracts": [contracts], "requests": [requests]}
    return bench.run(write_keys(folder, keys), effort)


def _applicants(trains: list[ConstructedTrain]) -> Iterator[CsvRow]:
    """Yield figures that demote the same applicants as the column `demoted` does."""
    is_demoted = {train.applicant: train.demoted for train in trains}
    for applicant, demoted in is_demoted.items():
        row = {"applicant": applicant}
        for period in (1, 2, 3):
            row[f"stornoquote_{period}"] = "40" if demoted else "10"
        for period in (1, 2, 3):
            row[f"annahmequote_{period}"] = "98"
        yield row


def with_further_columns(trains: list[ConstructedTrain], random: Random) -> Iterator[CsvRow]:
    """Yield rows in which all freight has its fee calculated, and one train in twenty uses each other column."""
    for train in trains:
        lot = random.randrange(_TRAINS_PER_USE)
        if train.type == "GV":
            columns = _freight_columns(train, lot)
        elif train.type == "FV":
            columns = _long_distance_columns(train)
        else:
            columns = _regional_columns(train, lot, trains)
        yield train.row() | {"demoted": ""} | columns


def _freight_columns(train: ConstructedTrain, lot: int) -> CsvRow:
    columns = {"fee_eur": "", "km": str(train.km)}
    first, last = train.route[0], train.route[-1]
    if lot == 0:
        columns["route"] = f"{route_text([first])} > {last.point}"
        columns["speed_kmh"] = "100"
    elif lot == 1:
        columns["alternative_route"] = route_text([first, last], "~")
    elif lot == 2:
        columns["partial"] = "yes"
    return columns


def _long_distance_columns(train: ConstructedTrain) -> CsvRow:
    series, _, _ = train.id.rpartition("-")
    lot_of_series = Random(series).randrange(_TRAINS_PER_USE)
    if lot_of_series != 0:
        return {"related": ""}
    # Related requests have the same times, which not all variants of a train do.
    return {"related": f"{series} at {train.route[0].minute}"}


def _regional_columns(train: ConstructedTrain, lot: int, trains: list[ConstructedTrain]) -> CsvRow:
    column = {0: "connects_to", 1: "turns_into"}.get(lot)
    if column and (onward := _onward_train(train, trains)):
        return {column: onward.id}
    return {}


def _onward_train(train: ConstructedTrain, trains: list[ConstructedTrain]) -> ConstructedTrain | None:
    end = train.route[-1]
    for other in trains:
        start = other.route[0]
        if other.type == train.type and start.point == end.point and start.minute - end.minute in _USUAL_WAIT_MIN:
            return other
    return None
