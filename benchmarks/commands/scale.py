"""How time grows with the size of the problem. Every result is verified."""

from benchmarks.bench import Bench
from benchmarks.commands.targets import Check, Measurement, time_ratio
from benchmarks.demand import generate, rush, unlimited
from benchmarks.inputs.cases import keys_of, write_case, write_keys, write_rows
from benchmarks.inputs.corridors import write_corridors
from benchmarks.markdown import seconds, yes


def ten_corridors(bench: Bench, effort: str) -> Check:
    """Compare ten corridors that share no limit with one."""
    one = bench.run(bench.generated, effort)
    scenario = write_corridors(bench.folder / "ten-corridors", 10, bench.seed, bench.load)
    ten = bench.run(scenario, effort)
    ratio = time_ratio(ten, one)
    return Check("Ten separate corridors", ten, ratio.text, "at most 12 times", ratio.factor <= 12)


def national(bench: Bench, effort: str) -> Check:
    """Measure what a national timetable of requests that meet no limit adds to the scenario."""
    usual = bench.run(bench.scenario, effort)
    folder = bench.folder / "national"
    count = round(85_000 * bench.load)
    keys = keys_of(bench.scenario)
    elsewhere = write_rows(folder / "elsewhere.csv", unlimited(bench.seed, count))
    keys["requests"] = [*keys["requests"], elsewhere]
    run = bench.run(write_keys(folder, keys), effort)
    added = run.value.seconds - usual.value.seconds
    found = f"{added:+.1f} s on {seconds(usual.value.seconds)}"
    met = added <= 30 and run.peak_mb < 2000
    return Check(f"Plus {count:,} requests that meet no limit", run, found, "at most 30 s more, under 2 GB", met)


def tenfold_demand(bench: Bench, effort: str) -> Check:
    """Compare ten times the demand on the same corridor with the usual demand."""
    usual = bench.run(bench.generated, effort)
    rows = [train.row() for train in generate(bench.seed, 10 * bench.load)]
    run = bench.run(write_case(bench.folder / "tenfold-demand", rows), effort)
    ratio = time_ratio(run, usual)
    return Check("Ten times the demand", run, ratio.text, "at most 10 times", ratio.factor <= 10)


def identical(bench: Bench, effort: str) -> Check:
    """Measure the worst case of symmetry: requests that differ only in their ids and applicants."""
    (original,) = rush(bench.seed, 1)
    with_usual_tolerance = {column: text for column, text in original.items() if not column.startswith("max_")}
    rows = [with_usual_tolerance | {"id": f"same-{copy}", "applicant": f"Freight {copy}"} for copy in range(200)]
    run = bench.run(write_case(bench.folder / "identical", rows), effort)
    tied = run.value.statuses["auction"]
    met = tied == len(rows) and run.value.proven and run.value.seconds <= 10
    found = f"{tied} tied, proven: {yes(run.value.proven)}"
    return Check("200 identical requests for one hour", run, found, "all tied, proven within 10 s", met)


MEASUREMENTS: dict[str, Measurement] = {
    "corridors": ten_corridors,
    "national": national,
    "demand": tenfold_demand,
    "identical": identical,
}
