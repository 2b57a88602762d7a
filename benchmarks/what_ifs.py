"""What a what-if costs once its base has run, and how many offers it changes."""

from typing import Any

from allocator.formats.scenario.loading import load_scenario
from benchmarks.bench import Bench
from benchmarks.cases import write_keys
from benchmarks.demand import PLAN
from benchmarks.markdown import seconds
from benchmarks.process import Measured
from benchmarks.product import Run
from benchmarks.targets import Check, Measurement


def no_change(bench: Bench, effort: str) -> Check:
    run, ratio, found = _what_if(bench, effort, "no-change")
    met = not run.value.changes and ratio <= 0.25
    return Check("No change", run, found, "no difference, in a quarter of the base's search", met)


def night_path(bench: Bench, effort: str) -> Check:
    run, ratio, found = _what_if(bench, effort, "night-path", caps=[PLAN["scale"]["night"]])
    return Check("One more freight path at night", run, found, "faster than the base", ratio < 1)


def withdrawal(bench: Bench, effort: str) -> Check:
    """Of the requests that had to move, the one with the highest fee: it surely stands in a conflict."""
    paths, requests = _base(bench, effort).value.paths, load_scenario(bench.scenario).by_id
    name = max(paths, key=lambda name: (paths[name][1] != 0, requests[name].type == "GV", requests[name].fee_cents))
    run, ratio, found = _what_if(bench, effort, "withdrawal", withdraw=[name])
    return Check("One request withdrawn", run, found, "faster than the base", ratio < 1)


MEASUREMENTS: dict[str, Measurement] = {"none": no_change, "night": night_path, "withdrawal": withdrawal}


def _base(bench: Bench, effort: str) -> Measured[Run]:
    return bench.run(bench.scenario, effort, keep=bench.folder / f"{effort}.pickle")


def _what_if(bench: Bench, effort: str, name: str, **keys: Any) -> tuple[Measured[Run], float, str]:
    """Compares the searches, with verification, since reading and writing take the same time in both."""
    base = _base(bench, effort).value.search_seconds
    scenario = write_keys(bench.folder / name, {"extends": bench.scenario.resolve(), "name": name, **keys})
    run = bench.run(scenario, effort, base=bench.folder / f"{effort}.pickle")
    changes = ", ".join(f"{count} {kind}" for kind, count in sorted(run.value.changes.items())) or "no difference"
    search = run.value.search_seconds
    return run, search / base, f"search {seconds(search)} against {seconds(base)}; {changes}"
