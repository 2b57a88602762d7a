"""The paths that are in some best selections but not in all, and which of them are rivals."""

from itertools import combinations

import numpy as np

from allocator.engine.cutting import joined_labels, only, parts, without_separations
from allocator.engine.model import Answer, Model
from allocator.engine.plan import Plan
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, table
from allocator.engine.realising import realised
from allocator.engine.repair import swaps
from allocator.engine.selection import fewest_moves, timed
from allocator.engine.work import Work

_SAMPLES_PER_TIE = 8


def ties_among(problem: Problem, members: Mask, shifts: Ints, work: Work) -> tuple[list[list[int]], bool]:
    """The problem's floors admit best selections only. Also says whether the ties are proven complete.

    Each tie is a least difference between this selection and another best one, so it holds rivals only.
    """
    runs = shifts != ABSENT
    fixed_elsewhere = problem.requiring(runs & ~members)
    differences = [[out, equal] for out, *equals in swaps(fixed_elsewhere, shifts) if members[out] for equal in equals]
    unknown = members.copy()
    unknown[[path for pair in differences for path in pair]] = False
    proven = True
    for part in parts(without_separations(problem)):
        at = part.paths["origin"]
        if (members & ~runs)[at].any() and not _add_differences(problem, part, at, unknown, shifts, differences, work):
            tighter = timed(problem, at, work)
            proven &= bool(tighter and _add_differences(problem, tighter, at, unknown, shifts, differences, work))
    if not proven and len(problem.separations) <= work.effort.model_size and len(problem.separations):
        proven = _add_differences(problem, problem, np.arange(len(problem)), unknown, shifts, differences, work)
    return differences + _entangled(problem, shifts, differences, work), proven


def _add_differences(
    problem: Problem, part: Problem, at: Ints, unknown: Mask, shifts: Ints, differences: list[list[int]], work: Work
) -> bool:
    while unknown[at].any():
        answer = _nearest_other(part, unknown[at], shifts[at], work)
        if answer.shifts is None:
            return answer.proven
        difference = at[(answer.shifts == ABSENT) != (shifts[at] == ABSENT)].tolist()
        if part is not problem and not _fits_directly(problem, shifts, difference):
            wanted = shifts.copy()
            wanted[at] = answer.shifts if len(part.separations) else fewest_moves(part, shifts[at], answer.shifts, work)
            if ((realised(problem, shifts, wanted, work) == ABSENT) != (wanted == ABSENT)).any():
                return False
        differences.append(difference)
        unknown[difference] = False
    return True


def _nearest_other(problem: Problem, unknown: Mask, shifts: Ints, work: Work) -> Answer:
    """A best selection that differs in an unknown path, and otherwise as little as it can."""
    runs, model = shifts != ABSENT, Model(problem)
    change = np.where(runs, -1, 1)
    model.require(Floor(change * unknown, 1 - int((runs & unknown).sum())))
    # Mostly there is none, and the solver shows that sooner when it can fix variables against the objective.
    rank = problem.paths["rank"] == problem.paths["rank"][unknown][0]
    some = model.maximise(model.weighed(problem.paths["value"] * rank), work, share=2)
    if some.shifts is None:
        return some
    nearest = model.maximise(model.weighed(-change), work, model.hint(some.shifts))
    return some if nearest.shifts is None else nearest


def _fits_directly(problem: Problem, shifts: Ints, difference: list[int]) -> bool:
    plan = Plan(problem, shifts)
    for path in difference:
        plan.move(path, ABSENT)
    return all(plan.insert(path) for path in difference if shifts[path] == ABSENT)


def _entangled(problem: Problem, shifts: Ints, differences: list[list[int]], work: Work) -> list[list[int]]:
    """Two ties are one if the other choices of both cannot be made together."""
    ties: dict[int, list[list[int]]] = {}
    labels = joined_labels(len(problem), *table(((d[0], path) for d in differences for path in d), 2).T)
    for difference in differences:
        ties.setdefault(labels[difference[0]], []).append(difference)
    return [
        [one[0][0], other[0][0]]
        for one, other in combinations(ties.values(), 2)
        if any(
            _excluded(problem, shifts, a + b, work) for a in one[:_SAMPLES_PER_TIE] for b in other[:_SAMPLES_PER_TIE]
        )
    ]


def _excluded(problem: Problem, shifts: Ints, difference: list[int], work: Work) -> bool:
    if _fits_directly(problem, shifts, difference):
        return False
    runs = shifts != ABSENT
    runs[difference] ^= True
    chosen = only(problem.requiring(runs), runs)
    if len(chosen.separations) > work.effort.model_size:
        chosen = without_separations(chosen)
    answers = (
        Model(part).maximise([], work, share=0.2)
        for part in parts(chosen)
        if np.isin(chosen.paths["origin"][part.paths["origin"]], difference).any()
    )
    return any(answer.shifts is None and answer.proven for answer in answers)
