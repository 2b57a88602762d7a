"""The search over all shifts at once must agree with checking one placement after the other."""

import random
from collections import Counter
from dataclasses import replace

from allocator.domain.vocabulary import Capacity
from allocator.formats.scenario.loading import load_scenario
from allocator.verification.board import Board
from allocator.verification.dates import Period
from allocator.verification.limits.probe import Probe, every_path
from allocator.verification.paths import CheckedPath
from tests.verification.random_demand import random_world
from tests.verification.toy import path as offer_of

SEEDS = range(25)


def compare(seed, folder):
    """Places random requests one by one, and returns how often one fitted, did not, or did in place of another."""
    rng = random.Random(seed)
    world = random_world(rng)
    scenario = load_scenario(world.write(folder, world.requests(10, ["1"])))
    waiting = [CheckedPath.of(scenario, replace(offer_of(), id=request.id)) for request in scenario.requests]
    period, placed, seen = Period.around(waiting), [], Counter()

    def is_valid(paths):
        return not any(Board(scenario, paths, period).faults())

    for path in waiting:
        board, capacity, fitting = Board(scenario, placed, period), rng.choice(list(Capacity)), []
        if any(ban.trains.include(path.train) for book in scenario.rulebooks for ban in book.bans.values()):
            continue
        probe = Probe(path, capacity, -40, 40)
        board.fit(probe)
        # A mistake shows where the answer changes from one minute to the next.
        edges = [s for s in range(-39, 41) if (probe.open >> s + 39 & 3) in (1, 2)]
        for shift in {0, *edges, *(edge - 1 for edge in edges)}:
            moved = replace(path, offer=replace(path.offer, shift=shift, capacity=capacity))
            fits = is_valid([*placed, moved])
            assert bool(probe.open & probe.between(shift, shift)) == fits, (seed, path.id, shift)
            swap = board.fit(Probe(path, capacity, shift, shift, removable=every_path))
            swaps = fits or any(is_valid([*(p for p in placed if p is not out), moved]) for out in placed)
            assert bool(swap) == swaps, (seed, path.id, shift)
            seen["fits" if fits else "swaps" if swaps else "barred"] += 1
            fitting += [moved] * fits
        placed += rng.sample(fitting, min(1, len(fitting)))
    return seen


def test_a_probe_leaves_exactly_the_shifts_that_break_no_limit(tmp_path):
    seen = sum((compare(seed, tmp_path / str(seed)) for seed in SEEDS), Counter())
    assert min(seen[answer] for answer in ("fits", "swaps", "barred")) >= 20
