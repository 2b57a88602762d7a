"""What a what-if costs once its base has run, and how many offers it changes."""

from pathlib import Path
from typing import Any

from allocator.formats.scenario.loading import load_scenario
from benchmarks.bench import Bench
from benchmarks.commands.targets import Check, Measurement, TimeRatio
from benchmarks.demand import PLAN
from benchmarks.inputs.cases import write_keys
from benchmarks.markdown import seconds
from benchmarks.process import Measured
from benchmarks.product import ProductRun


def no_change(bench: Bench, effort: str) -> Check:
    """Measure a what-if that is the same as its base."""
    run, ratio = _run_what_if(bench, effort, "no-change")
    met = not run.value.changes and ratio.factor <= 0.25
    return Check("No change", run, ratio.text, "no difference, in a quarter of the base's search", met)


def night_path(bench: Bench, effort: str) -> Check:
    """Measure a what-if that raises one cap at night."""
    run, ratio = _run_what_if(bench, effort, "night-path", caps=[PLAN["scale"]["night"]])
    return Check("One more freight path at night", run, ratio.text, "faster than the base", ratio.factor < 1)


def withdrawal(bench: Bench, effort: str) -> Check:
    """Measure a what-if without the dearest freight request that had to move, which surely stands in a conflict."""
    paths = _run_base(bench, effort).value.paths
    requests = load_scenario(bench.scenario).by_id

    def preference(id: str) -> tuple[bool, bool, int]:
        _, shift = paths[id]
        return shift != 0, requests[id].type == "GV", requests[id].fee_cents

    run, ratio = _run_what_if(bench, effort, "withdrawal", withdraw=[max(paths, key=preference)])
    return Check("One request withdrawn", run, ratio.text, "faster than the base", ratio.factor < 1)


MEASUREMENTS: dict[str, Measurement] = {"none": no_change, "night": night_path, "withdrawal": withdrawal}


def _saved_base(bench: Bench, effort: str) -> Path:
    return bench.folder / f"{effort}.pickle"


def _run_base(bench: Bench, effort: str) -> Measured[ProductRun]:
    return bench.run(bench.scenario, effort, keep=_saved_base(bench, effort))


def _run_what_if(bench: Bench, effort: str, name: str, **keys: Any) -> tuple[Measured[ProductRun], TimeRatio]:
    """Only the searches are compared, with verification, since reading and writing take the same time in both."""
    base_seconds = _run_base(bench, effort).value.search_seconds
    scenario = write_keys(bench.folder / name, {"extends": bench.scenario.resolve(), "name": name, **keys})
    run = bench.run(scenario, effort, base=_saved_base(bench, effort))
    own_seconds = run.value.search_seconds
    changes = ", ".join(f"{count} {kind}" for kind, count in sorted(run.value.changes.items())) or "no difference"
    text = f"search {seconds(own_seconds)} against {seconds(base_seconds)}; {changes}"
    return run, TimeRatio(own_seconds / base_seconds, text)
