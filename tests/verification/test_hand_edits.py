"""Whatever a planner does to the cells of an offers file, the answer is a list of faults or a clean refusal."""

import csv
import random
from collections import Counter

from allocator.api.allocation import allocate
from allocator.domain.errors import InputError
from allocator.formats.io.table_out import write_table
from allocator.formats.offers.table import offers_table, read_offers
from allocator.formats.scenario.loading import load_scenario
from allocator.verification.faults import find_faults
from tests.kit import write_rows
from tests.verification.random_demand import random_world

SEEDS = range(8)
SLIPS = {
    "status": ["offered", "auction", "rejected", "implausible", "cancelled"],
    "shift_min": ["", "0", "-1", "1440", "-99999", "99999"],
    "capacity": ["", "own", "borrowed", "adhoc", "extra"],
    "applied": ["", "alternative", "some-days", "shortened"],
    "route": ["", "Yonder 10:00 ~ Elsewhere 11:00", "A 10:00 > A 10:00", "E 23:00 > T 01:00+3"],
    "track": ["1", "1+", ";", "2 on 0001-01-01", "1 on 9999-12-31", "3 on"],
    "first_day": ["", "1970-01-01", "0001-01-01"],
    "last_day": ["", "2099-12-31", "9999-12-31"],
    "extra_days": ["2030-01-01", "9999-12-31"],
    "pays_eur": ["0", "1"],
}


def answers_to_edits(seed, folder):
    rng, answers = random.Random(seed), Counter()
    world = random_world(rng)
    scenario = load_scenario(world.write(folder, world.requests(8, ["1", "1", "2", "adhoc"])))
    allocation, file = allocate(scenario, effort="quick", jobs=1).allocation, folder / "offers.csv"
    write_table(offers_table(scenario, allocation.offers, allocation.terms), file)
    rows = list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))
    for _ in range(40):
        edited = [dict(row) for row in rows]
        row, other = rng.choices(edited, k=2)
        for column in rng.sample(sorted(SLIPS), rng.randint(1, 3)):
            row[column] = rng.choice([*SLIPS[column], other[column]])
        try:
            offers = read_offers(write_rows(file, edited), scenario)
        except InputError:
            answers["refused"] += 1
            continue
        faults = find_faults(scenario, offers)
        # An edit can also free capacity, and then the fault is about the request that should get it.
        marks = (row["id"], "is rejected, but", "is needless", "is marked implausible")
        assert not faults or any(mark in fault for fault in faults for mark in marks), (seed, faults, row)
        answers["faults" if faults else "sound"] += 1
    return answers


def test_an_edit_gives_faults_that_name_its_row_or_a_clean_refusal(tmp_path):
    answers = sum((answers_to_edits(seed, tmp_path / str(seed)) for seed in SEEDS), Counter())
    assert answers["faults"] > answers["sound"] > 0
