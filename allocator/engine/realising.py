"""From a selection that keeps the quotas to minutes that keep the separations too."""

from dataclasses import replace

import numpy as np

from allocator.engine.cutting import only
from allocator.engine.effort import Work
from allocator.engine.model import Model
from allocator.engine.plan import Plan
from allocator.engine.problem import ABSENT, Ints, Mask, Problem

_NEIGHBOURHOODS = (15, 60)
_MOST_FAILURES = 5


def realised(problem: Problem, shifts: Ints, wanted: Ints, work: Work) -> Ints:
    """Moves from `shifts` to the segments of `wanted`, or where else there is room. Leaves out what finds none."""
    stays = shifts == wanted
    others = np.flatnonzero(~stays & (wanted != ABSENT)).tolist()
    segments = {path: problem.segment_around(path, wanted[path]) for path in others}
    for path, segment in segments.items():
        stays[path] = shifts[path] != ABSENT and segment[shifts[path] - problem.earliest[path]]
    plan = Plan(problem, np.where(stays, shifts, ABSENT))
    movers = sorted((path for path in segments if not stays[path]), key=lambda path: segments[path].sum())
    for path in movers:
        plan.move(path, plan.nearest(path, plan.free(path) & segments[path], wanted[path]))
    homeless = [path for path in movers if plan.shifts[path] == ABSENT and not plan.insert(path, wanted[path])]
    if homeless and len(problem.separations) > work.effort.model_size:
        from allocator.engine.local_search import with_newcomers

        plan = Plan(problem, with_newcomers(problem, plan.shifts, homeless, work))
    failures = 0
    for path in homeless:
        if plan.shifts[path] == ABSENT and failures < _MOST_FAILURES:
            roomy = _with_room_for(plan, path, wanted[path], work)
            failures += roomy is None
            plan = roomy or plan
    return plan.shifts


def _with_room_for(plan: Plan, path: int, shift: int, work: Work) -> Plan | None:
    if plan.insert(path, shift):
        return plan
    hint = plan.shifts.copy()
    hint[path] = shift
    for size in _NEIGHBOURHOODS:
        free = neighbourhood(plan.problem, hint, [path], size)
        local = only(plan.problem, free, plan.shifts)
        model = Model(replace(local.requiring(np.ones(len(local), dtype=bool)), floors=()))
        answer = model.maximise([], work, model.hint(hint[free]), share=0.2)
        if answer.shifts is not None:
            hint[free] = answer.shifts
            return Plan(plan.problem, hint)
    return None


def neighbourhood(problem: Problem, shifts: Ints, seeds: list[int], size: int) -> Mask:
    """The seeds and the selected paths that are nearest to being in their way."""
    distance = np.full(len(problem), -ABSENT)
    for seed in seeds:
        other, _, first, last = problem.neighbours_of[seed][:4]
        lag = shifts[seed] - shifts[other]
        np.minimum.at(distance, other, np.maximum(np.maximum(first - lag, lag - last), 0))
        for quota in np.unique(problem.terms_of[seed][0]):
            rivals = problem.terms[problem.members_of[quota], 1]
            distance[rivals] = np.minimum(distance[rivals], -ABSENT // 2)
    distance[shifts == ABSENT] = -ABSENT
    distance[seeds] = -1
    free = np.zeros(len(problem), dtype=bool)
    free[np.argsort(distance, kind="stable")[:size]] = True
    return free & (distance < -ABSENT)
