"""How time grows with the size of the problem. Every result is verified."""

from benchmarks.bench import Bench
from benchmarks.cases import keys_of, write_case, write_keys, write_rows
from benchmarks.corridors import write_corridors
from benchmarks.demand import generate, rush, unlimited
from benchmarks.markdown import seconds, yes
from benchmarks.targets import Check, Measurement, times


def ten_corridors(bench: Bench, effort: str) -> Check:
    one = bench.run(bench.generated, effort)
    ten = bench.run(write_corridors(bench.folder / "ten-corridors", 10, bench.seed, bench.load), effort)
    ratio, found = times(ten, one)
    return Check("Ten separate corridors", ten, found, "at most 12 times", ratio <= 12)


def national(bench: Bench, effort: str) -> Check:
    one, folder, count = bench.run(bench.scenario, effort), bench.folder / "national", round(85_000 * bench.load)
    keys = keys_of(bench.scenario)
    keys["requests"] = [*keys["requests"], write_rows(folder / "elsewhere.csv", unlimited(bench.seed, count))]
    run = bench.run(write_keys(folder, keys), effort)
    more = run.value.seconds - one.value.seconds
    found, met = f"{more:+.1f} s on {seconds(one.value.seconds)}", more <= 30 and run.peak_mb < 2000
    return Check(f"Plus {count:,} requests that meet no limit", run, found, "at most 30 s more, under 2 GB", met)


def tenfold_demand(bench: Bench, effort: str) -> Check:
    one, rows = bench.run(bench.generated, effort), [train.row() for train in generate(bench.seed, 10 * bench.load)]
    run = bench.run(write_case(bench.folder / "tenfold-demand", rows), effort)
    ratio, found = times(run, one)
    return Check("Ten times the demand", run, found, "at most 10 times", ratio <= 10)


def identical(bench: Bench, effort: str) -> Check:
    (model,) = rush(bench.seed, 1)
    usual_tolerance = {key: text for key, text in model.items() if not key.startswith("max_")}
    rows = [usual_tolerance | {"id": f"same-{at}", "applicant": f"Freight {at}"} for at in range(200)]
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
