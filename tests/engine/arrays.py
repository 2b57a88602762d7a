"""Small problems, by hand or at random, and brute force that shares no code with the engine."""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np

from allocator.engine.control import Control
from allocator.engine.effort import EFFORTS
from allocator.engine.problem import ABSENT, ALWAYS, FIXED, NEW, PATH, Problem
from allocator.engine.solve import solve

OUT = ABSENT
QUICK = EFFORTS["quick"]
COMPILED = replace(QUICK, relaxation_size=0, placement_size=0, model_size=0, steps=30_000, placement_steps=30_000)


def path(value=1, shifts=(0,), rank=0, bid=0, required=False, target=0, standard=0, passenger=False):
    return (min(shifts), rank, value, bid, required, target, standard, passenger), list(shifts)


def apart(a, b, minutes, a_within=ALWAYS, b_within=ALWAYS):
    return (a, b, 1 - minutes, minutes - 1, *a_within, *b_within)


def at_most(limit, paths, first, last):
    return limit, [(member, first, last, 1) for member in paths]


def problem(paths, knapsacks=(), separations=(), links=()):
    """A knapsack is its limit and its terms: path, first shift, last shift and weight."""

    def array(rows, width):
        return np.array(list(rows), dtype=np.int64).reshape(-1, width)

    return Problem(
        paths=np.array([(at, NEW, *fields) for at, (fields, _) in enumerate(paths)], dtype=PATH),
        allowed=tuple(np.isin(np.arange(min(shifts), max(shifts) + 1), shifts) for _, shifts in paths),
        limits=np.array([limit for limit, _ in knapsacks], dtype=np.int64),
        terms=array(((knapsack, *term) for knapsack, (_, terms) in enumerate(knapsacks) for term in terms), 5),
        separations=array(separations, 8),
        links=array(links, 3),
    )


def random_problem(seed, size=5, reach=2, ranks=1, values=6, linked=False):
    """With gaps in the shifts, weights, several terms of a path in one knapsack, and separations with windows."""
    random, paths = Random(seed), []
    for _ in range(size):
        span = range(-random.randint(0, reach), random.randint(0, reach) + 1)
        shifts = [shift for shift in span if random.random() < 0.8] or [0]
        value, rank, standard = random.randint(1, values), random.randrange(ranks), random.randint(0, 1)
        paths.append(path(value, shifts, rank, standard=standard, passenger=random.random() < 0.4))

    def terms(member):
        shifts = paths[member][1]
        first, last = sorted(random.choices(range(shifts[0], shifts[-1] + 1), k=2))
        yield member, first, last, random.choice([1, 1, 1, 2])
        if last < shifts[-1] and random.random() < 0.4:
            yield member, last + 1, shifts[-1], random.choice([1, 2])

    def window():
        return sorted(random.choices(range(-reach, reach + 1), k=2)) if random.random() < 0.25 else ALWAYS

    def pair():
        return sorted(random.sample(range(size), 2))

    knapsacks = [
        (random.randint(1, 2), [term for at in random.sample(range(size), random.randint(2, 4)) for term in terms(at)])
        for _ in range(random.randint(size // 3, size))
    ]
    separations = [
        (*pair(), -random.randint(0, reach), random.randint(0, reach), *window(), *window())
        for _ in range(random.randint(size // 3, 3 * size // 2))
    ]
    links = [(*random.sample([FIXED, *range(size)], 2), random.randint(-1, 2)) for _ in range(2 * linked)]
    return problem(paths, knapsacks, separations, links)


def answer(problem, effort=QUICK, jobs=1):
    return solve(problem, effort, Control(jobs))


def is_proven(solution):
    return all(rank.proven for _, group in solution.groups for rank in group.ranks)


def options(problem, at):
    return [int(problem.paths["earliest"][at]) + step for step, yes in enumerate(problem.allowed[at]) if yes]


def is_valid(problem, shifts):
    return all(shift == OUT or shift in options(problem, at) for at, shift in enumerate(shifts)) and keeps_limits(
        problem.limits.tolist(), problem.terms.tolist(), problem.separations.tolist(), shifts
    )


def keeps_limits(limits, terms, separations, shifts):
    spare = list(limits)
    for knapsack, at, first, last, weight in terms:
        spare[knapsack] -= weight * (first <= shifts[at] <= last)
    return min(spare, default=0) >= 0 and not any(
        a_first <= shifts[a] <= a_last and b_first <= shifts[b] <= b_last and first <= shifts[b] - shifts[a] <= last
        for a, b, first, last, a_first, a_last, b_first, b_last in separations
    )


def timetables(problem):
    """All valid ones."""
    limits = (problem.limits.tolist(), problem.terms.tolist(), problem.separations.tolist())
    choices = [[OUT, *options(problem, at)] for at in range(len(problem))]
    return [shifts for shifts in product(*choices) if keeps_limits(*limits, shifts)]


def some_timetable(problem, seed):
    """A valid one, and mostly a poor one."""
    random, shifts = Random(seed), [OUT] * len(problem)
    for at in random.sample(range(len(problem)), len(problem)):
        shifts[at] = random.choice([OUT, *fitting(problem, shifts, at) * 2])
    return np.array(shifts)


def fitting(problem, shifts, at, without=()):
    """The shifts at which a path fits beside the others."""
    limits = (problem.limits.tolist(), problem.terms.tolist(), problem.separations.tolist())
    others = [OUT if other in without else int(shift) for other, shift in enumerate(shifts)]
    return [s for s in options(problem, at) if keeps_limits(*limits, [*others[:at], s, *others[at + 1 :]])]


def worth(problem, shifts):
    """The value of each rank, best rank first."""
    paths = list(zip(problem.paths["rank"].tolist(), problem.paths["value"].tolist(), shifts, strict=True))
    ranks = sorted({rank for rank, _, _ in paths})
    return [sum(value for own, value, shift in paths if own == rank and shift != OUT) for rank in ranks]


def broken_links(problem, shifts):
    ends = [*shifts, 0]
    return {
        at
        for at, (a, b, least) in enumerate(problem.links.tolist())
        if OUT not in (ends[a], ends[b]) and ends[b] - ends[a] < least
    }


def displacement(problem, shifts):
    """Broken links, paths beyond their standard, minutes of passenger paths, minutes of the others."""
    fields = problem.paths[["target", "standard", "passenger"]].tolist()
    moved = [(abs(s - target), *rest) for s, (target, *rest) in zip(shifts, fields, strict=True) if s != OUT]
    return (
        len(broken_links(problem, shifts)),
        sum(minutes > standard for minutes, standard, _ in moved),
        sum(minutes for minutes, _, passenger in moved if passenger),
        sum(minutes for minutes, _, passenger in moved if not passenger),
    )


def wronged(problem, shifts):
    """The absent paths that fit once the lower ranks, and one cheaper path of their rank, are gone."""
    rank, value = problem.paths["rank"], problem.paths["value"]

    def has_claim(at):
        lower = np.flatnonzero(rank > rank[at]).tolist()
        cheaper = np.flatnonzero((rank == rank[at]) & (value < value[at])).tolist()
        return any(fitting(problem, shifts, at, [*lower, other]) for other in [at, *cheaper])

    return [at for at, shift in enumerate(shifts) if shift == OUT and has_claim(at)]


def needlessly_shifted(problem, shifts):
    """The paths that fit nearer to their target without breaking a link that is kept."""
    shifts, broken = list(shifts), broken_links(problem, shifts)
    return [
        at
        for at, target in enumerate(problem.paths["target"].tolist())
        if shifts[at] != OUT
        for nearer in fitting(problem, shifts, at)
        if abs(nearer - target) < abs(shifts[at] - target)
        and broken_links(problem, [*shifts[:at], nearer, *shifts[at + 1 :]]) <= broken
    ]
