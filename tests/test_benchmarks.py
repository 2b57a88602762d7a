"""The benchmark measures what it says. How long anything takes is no part of these tests."""

import itertools
from random import Random

import numpy as np
import pytest
from click.testing import CliRunner

from allocator.api.allocation import check
from allocator.engine.presolve import pruned
from allocator.formats.io.shipped import shipped
from allocator.formats.network.loading import load_network
from allocator.formats.scenario.loading import load_scenario
from benchmarks.bound import top_fees_bound
from benchmarks.cli import main
from benchmarks.commands.country import requests_over
from benchmarks.commands.estimates import is_for_calibration
from benchmarks.commands.phases import with_further_columns
from benchmarks.demand import generate, rush, unlimited
from benchmarks.field import Field
from benchmarks.figures import broken_limits, figures_of
from benchmarks.first_fit import first_fit
from benchmarks.inputs.cases import write_case, write_rows
from benchmarks.inputs.corridors import write_corridors
from benchmarks.plain import stages
from benchmarks.process import Failed, measured, measured_until
from tests.engine.arrays import displacement, is_valid, random_problem, timetables, worth


def rows_printed(*arguments):
    """Of all tables, by their first cell. Those with the same first cell are merged."""
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    rows = {}
    for block in (block for block in result.stdout.split("\n\n") if block.startswith("|")):
        header, _, *lines = ([cell.strip() for cell in line.strip("|").split("|")] for line in block.splitlines())
        for cells in lines:
            rows.setdefault(cells[0], {}).update(zip(header, cells, strict=True))
    return rows


def through_andernach(name, minute, fee, **columns):
    """Freight has four paths in that hour."""
    route = f"KRE 09:{minute:02} > KAND 09:{minute + 14} > KKO 10:00"
    return {"id": name, "type": "GV", "route": route, "fee_eur": fee, "max_early_min": 0, "max_late_min": 0} | columns


def test_the_demand_follows_its_seed_and_load():
    assert generate(1, 0.2) == generate(1, 0.2) != generate(2, 0.2)
    assert 2200 < len(generate(1)) < 2500
    assert 4400 < len(generate(1, 2)) < 5000


def test_the_demand_is_plausible_and_meets_every_cap_and_the_tunnels(tmp_path):
    field = Field(write_case(tmp_path, [train.row() for train in generate(1, 0.2)] + unlimited(1, 20)))
    rules = {claim[0].id for train in field.limited for claim in (*train.counts, *train.spans)}
    assert check(field.scenario)[0] == {}
    assert rules >= {name for book in field.scenario.rulebooks for name in (*book.caps, *book.meeting_bans)}
    assert sum(name.startswith("elsewhere") for name in field.given()) == 20


def test_the_further_columns_are_all_in_use_and_change_no_fee(tmp_path):
    trains = generate(1)
    rows = list(with_further_columns(trains, Random(1)))
    plain, further = (
        load_scenario(write_case(tmp_path / name, each))
        for name, each in (("plain", [train.row() for train in trains]), ("further", rows))
    )
    used = {column for row in rows for column, text in row.items() if text}
    assert used >= {"km", "speed_kmh", "alternative_route", "partial", "related", "turns_into", "connects_to"}
    assert check(further)[0] == {}
    assert [request.fee_cents for request in further.requests] == [request.fee_cents for request in plain.requests]


def test_a_copy_of_the_corridor_has_the_same_limits_and_shares_none(tmp_path):
    alone = [write_case(tmp_path / str(seed), (train.row() for train in generate(seed, 0.2))) for seed in (1, 2)]
    first, second = (first_fit(path).paths for path in alone)
    together = write_corridors(tmp_path / "both", 2, seed=1, load=0.2)
    assert len(load_scenario(together).requests) == len(generate(1, 0.2)) + len(generate(2, 0.2))
    assert first_fit(together).paths == first | {f"{name}_1": path for name, path in second.items()}


def test_first_fit_its_figures_and_the_bound_on_a_case_checked_by_hand(tmp_path):
    rows = [through_andernach(f"g{at}", 5 * at, 100 - at) for at in range(5)]
    rows += [
        through_andernach("demoted", 30, 500, demoted="yes"),
        {"id": "elsewhere", "type": "GV", "route": "A 10:00 ~ B 11:00", "fee_eur": 7},
    ]
    scenario = write_case(tmp_path, rows)
    field, paths = Field(scenario), first_fit(scenario).paths
    figures = figures_of(field, paths)
    assert (figures.top, figures.borrowed, figures.paths) == (39_400, 9_600, 6)
    assert figures.by_rank == [39_400, 700, 0]
    assert top_fees_bound(field) == 39_400
    assert broken_limits(field, paths) == []
    assert broken_limits(field, paths | {"g4": ("own", 0)})
    assert broken_limits(field, paths | {"g4": ("borrowed", 1)})


@pytest.mark.parametrize("solver", ["cp-sat", "highs", "scip"])
def test_the_plain_model_finds_what_brute_force_finds(solver):
    for seed in range(15):
        problem = pruned(random_problem(seed, ranks=2))
        shifts, proven = list(stages(problem, solver, 600))[-1]
        valid = timetables(problem)
        same_paths = [other for other in valid if (np.abs(other - shifts) < 100).all()]
        assert proven and is_valid(problem, shifts)
        assert worth(problem, shifts) == max(worth(problem, other) for other in valid)
        assert displacement(problem, shifts) == min(displacement(problem, other) for other in same_paths)


def test_all_exact_methods_agree_on_a_case_small_enough_to_prove(tmp_path):
    printed = rows_printed(write_case(tmp_path, rush(1, 16)), "--seconds", 600)
    fitted = printed.pop("first fit")
    assert len(printed) == 3
    assert all(row["Proven"].startswith("yes") and row["Valid"] == "yes" for row in printed.values())
    (fees,) = {(row["Top fees"], row["Rank 1"], row["Rank 2"]) for row in printed.values()}
    assert float(fitted["Top fees"].replace(",", "")) < float(fees[0].replace(",", ""))


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        (["scale", "--row", "national"], 1),
        (["phases"], 3),
        (["what-if", "--row", "withdrawal"], 1),
        (["reading", "--row", "xlsx", "--row", "gtfs", "--row", "railml", "--row", "taf"], 4),
    ],
)
def test_each_command_runs_on_a_tiny_load(arguments, count):
    printed = rows_printed(*arguments, "--load", 0.02)
    assert len(printed) == count
    assert all(row["Target"] and row["Met"] in ("yes", "no") for row in printed.values())


def test_each_seed_has_its_own_bound_which_no_method_exceeds():
    printed = rows_printed("seeds", "--count", 2, "--times", 1, "--load", 0.02)
    assert list(printed) == ["1", "2"]
    assert printed["1"]["Bound in M€"] != printed["2"]["Bound in M€"]
    for row in printed.values():
        assert 0 < float(row["First fit"].rstrip(" %")) <= float(row["quick"].rstrip(" %")) <= 100


def test_the_error_of_the_estimates_is_their_distance_from_the_median_real_time(tmp_path):
    def errors(*arrivals):
        """Of trains that leave Bonn at 10:00 for Koblenz, and go on to Basel SBB."""
        rows = [
            {"trip_id": trip, "stop_id": stop, "stop_sequence": at, "arrival_time": time, "departure_time": time}
            for trip, arrival in enumerate(arrivals)
            for at, (stop, time) in enumerate([(8000044, "10:00:00"), (8000206, arrival), (8500010, "15:00:00")])
        ]
        write_rows(tmp_path / "stop_times.txt", rows)
        return rows_printed("estimates", tmp_path)["Whole runs"]

    quick, slow = errors("10:20:00"), errors("10:30:00", "11:00:00", "12:00:00")
    assert (slow["Count"], slow["Real median"]) == ("1", "60 min")
    too_long, too_short = (float(row["Bias"].split()[0]) for row in (quick, slow))
    assert too_long > 0 > too_short == too_long - 40
    assert slow["Median error"] == f"{-too_short:.1f} min, {-too_short / 0.6:.1f} %"


def test_both_directions_of_a_leg_fall_into_the_same_half():
    legs = list(itertools.combinations("ABCDEFG", 2))
    assert {is_for_calibration(leg) for leg in legs} == {True, False}
    assert all(is_for_calibration(leg) == is_for_calibration(leg[::-1]) for leg in legs)


def test_the_national_requests_follow_their_seed_and_are_mostly_short_regional_trains(tmp_path):
    rows, again, other = (list(requests_over(load_network("db"), seed, 200)) for seed in (1, 1, 2))
    assert rows == again != other
    assert all(("departure" in row) != ("arrival" in row) for row in rows)
    requests = load_scenario(write_case(tmp_path, rows, rulebooks=["db-infrago"])).requests
    regional = [request.run.way.metres[-1] for request in requests if request.type == "NV"]
    others = [request.run.way.metres[-1] for request in requests if request.type != "NV"]
    assert len(regional) > len(others)
    assert np.median(regional) < 150_000 < np.median(others)


def test_a_network_is_measured_from_loading_to_a_whole_run():
    printed = rows_printed("country", shipped("data", "networks", "db"), "--load", 0.01)
    assert len(printed) == 4
    assert printed["Reading and routing"]["Met"] in ("yes", "no")


@pytest.mark.parametrize("command", ["estimates", "country"])
def test_a_command_says_that_its_real_data_is_absent(command, tmp_path):
    result = CliRunner().invoke(main, [command, str(tmp_path / "absent")])
    assert result.exit_code == 0
    assert "Skipped" in result.stdout and "absent" in result.stdout


def test_a_process_that_does_not_stop_is_killed_and_its_last_value_counts():
    done = measured_until(0.1, itertools.count)
    assert done.killed and done.value >= 0 and done.peak_mb > 0


def test_the_error_of_a_process_reaches_the_caller():
    with pytest.raises(Failed, match="ZeroDivisionError"):
        measured(divmod, 1, 0)
