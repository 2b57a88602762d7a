"""A path is tied if it is in some best selections but not in all. This module finds those, and who their rivals are."""

import math
from enum import Enum, auto
from itertools import combinations, product

import numpy as np

from allocator.engine.arrays import mask_of, overlap_labels, positions_among_kept
from allocator.engine.decompose import components_with_origins, placement_problem, without_separations
from allocator.engine.effort import Work
from allocator.engine.exact.exclusion import is_infeasible_near
from allocator.engine.exact.model import CpSatModel
from allocator.engine.exact.relaxation import Relaxation, with_fewest_moves
from allocator.engine.exact.timing import find_minutes
from allocator.engine.heuristic.repair import equal_swaps
from allocator.engine.heuristic.schedule import Schedule
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, total

Difference = list[int]
"""These paths enter or leave between the selection at hand and another best one."""

_SAMPLES_PER_TIE = 8
_FEW_NEIGHBOURS = 15
_MANY_NEIGHBOURS = 60
_SOLVES_PER_PART = 6  # at the effort's full time; most take a small share of that


class _Finding(Enum):
    FOUND = auto()
    NONE_EXISTS = auto()
    UNKNOWN = auto()


class TieSearch:
    """This search collects least differences between one best selection and others. Each holds rivals only.

    The problem's floors admit best selections only, and `settled` marks the paths that they speak for. Each of the
    `members` begins as unknown, and ends as tied or as firm, unless the work runs out.
    """

    def __init__(self, problem: Problem, members: Mask, settled: Mask, shifts: Ints, work: Work) -> None:
        self._problem = problem
        self._members = members
        self._all_settled = bool(settled.all())
        self._shifts = shifts
        self._work = work
        self._selected = shifts != ABSENT
        self._values = problem.paths["value"] * members
        self._relaxation = Relaxation(problem, settled, work)
        self._schedule = Schedule(problem, shifts)
        self._differences = self._direct_swaps()
        self._unknown = members & ~mask_of(len(problem), [path for pair in self._differences for path in pair])
        self._firm = np.zeros_like(members)  # in every best selection, or in none
        self._doubts: list[Difference] = []  # the work did not show whether the ties of these paths are one

    def run(self) -> tuple[list[Difference], bool]:
        """Return the ties, which may overlap, and whether they are proven complete."""
        self._classify_by_parts(deadline=math.inf)
        deadline = self._work.solver_deadline(1)
        while self._unknown.any() and self._relaxation.is_worth_another_round:
            self._classify_by_parts(deadline)
        if self._relaxation.can_be_whole:
            self._classify(self._with_firm_required(), np.arange(len(self._problem)), self._work.solver_deadline(2))
        self._join_exclusive_ties()
        self._join_trading_ties()
        return self._differences, self._is_complete()

    def _is_complete(self) -> bool:
        """Tell whether each member is tied or firm, and all ties that may belong together are one."""
        labels = overlap_labels(len(self._problem), self._differences)
        return not self._unknown.any() and all(len({labels[path] for path in doubt}) == 1 for doubt in self._doubts)

    def _direct_swaps(self) -> list[Difference]:
        others_stay = self._problem.requiring(self._selected & ~self._members)
        pairs = []
        for absent, *equals in equal_swaps(others_stay, self._shifts):
            if self._members[absent]:
                pairs += [[absent, equal] for equal in equals]
        return pairs

    def _with_firm_required(self) -> Problem:
        return self._problem.requiring(self._problem.paths["required"] | (self._firm & self._selected))

    def _classify_by_parts(self, deadline: float) -> None:
        if not self._unknown.any():
            return
        for part in self._relaxation.next_round(self._with_firm_required()):
            self._classify(part, part.origins, min(deadline, self._work.solver_deadline(_SOLVES_PER_PART)))

    def _classify(self, part: Problem, paths: Ints, deadline: float) -> None:
        """Search until each unknown path of the part is tied or firm, or the search fails."""
        has_loser = (self._members & ~self._selected)[paths].any()
        while self._unknown[paths].any() and self._work.solver_time < deadline:
            finding = _Finding.NONE_EXISTS
            if has_loser:
                # A selection weighs more than this one exactly if an unknown path enters or leaves.
                weights = np.where(self._selected, -1, 1) * self._unknown
                finding = self._seek_difference(part, paths, weights)
            if finding is _Finding.UNKNOWN:
                return
            if finding is _Finding.NONE_EXISTS:
                self._firm[paths] |= self._unknown[paths]
                self._unknown[paths] = False

    def _seek_difference(self, part: Problem, paths: Ints, weights: Ints) -> _Finding:
        """Look for a best selection that weighs more than this one, and record how it differs."""
        selected = self._selected[paths]
        model = CpSatModel(part)
        model.add_floor(Floor(weights[paths], total(weights[paths], self._shifts[paths]) + 1))
        # Mostly there is none, and the solver shows that sooner when it can fix variables against the objective.
        result = model.maximise(model.selected_weight(self._values[paths]), self._work, time_share=2)
        if result.shifts is None:
            return _Finding.NONE_EXISTS if result.proven else _Finding.UNKNOWN
        other = self._nearest_selection(model, selected, result.shifts)
        difference = paths[(other != ABSENT) != selected].tolist()
        is_relaxed = len(part.separations) < len(self._problem.separations)
        if is_relaxed and not self._fits_directly(difference) and not self._fits_after_moves(part, paths, other):
            return _Finding.UNKNOWN
        self._differences.append(difference)
        self._unknown[difference] = False
        return _Finding.FOUND

    def _nearest_selection(self, model: CpSatModel, selected: Mask, other: Ints) -> Ints:
        """Bring another selection of the model as near to this one as it can be."""
        if ((other != ABSENT) != selected).sum() <= 2:
            return other
        agreement = model.selected_weight(np.where(selected, 1, -1))
        nearest = model.maximise(agreement, self._work, model.hint(other)).shifts
        return other if nearest is None else nearest

    def _fits_directly(self, difference: Difference) -> bool:
        schedule = self._schedule.copy()
        for path in difference:
            schedule.move(path, ABSENT)
        return all(schedule.insert(path) for path in difference if not self._selected[path])

    def _fits_after_moves(self, part: Problem, paths: Ints, other: Ints) -> bool:
        wanted = self._shifts.copy()
        wanted[paths] = with_fewest_moves(part, self._shifts[paths], other, self._work)
        reached = find_minutes(self._problem, self._shifts, wanted, self._work)
        self._relaxation.tighten(wanted, reached)
        return bool(((reached == ABSENT) == (wanted == ABSENT)).all())

    def _ties(self) -> list[list[Difference]]:
        """Group the differences that overlap."""
        labels = overlap_labels(len(self._problem), self._differences)
        ties: dict[int, list[Difference]] = {}
        for difference in self._differences:
            ties.setdefault(labels[difference[0]], []).append(difference)
        return list(ties.values())

    def _join_exclusive_ties(self) -> None:
        """Make two ties one if the other choices of both cannot be made together."""
        for one, other in combinations(map(self._samples, self._ties()), 2):
            if any(self._is_impossible(a + b) for a, b in product(one, other)):
                self._differences.append(one[0] + other[0])

    def _samples(self, tie: list[Difference]) -> list[Difference]:
        """Choose differences of a tie to try beside those of others. For a proof, each path must be in one."""
        if self._unknown.any():
            return tie[:1]
        samples: list[Difference] = []
        covered: set[int] = set()
        for difference in tie:
            if len(samples) < _SAMPLES_PER_TIE or not covered.issuperset(difference):
                samples.append(difference)
                covered.update(difference)
        return samples

    def _is_impossible(self, difference: Difference) -> bool:
        """Tell whether it is proven that the selection with this difference has no valid shifts, or note a doubt."""
        if self._fits_directly(difference):
            return False
        selected = self._selected ^ mask_of(len(self._problem), difference)
        placement = placement_problem(self._problem, selected)
        if self._is_infeasible_around(without_separations(placement), difference):
            return True
        entering = [path for path in difference if selected[path]]
        seeds = positions_among_kept(selected)[entering].tolist()
        if is_infeasible_near(placement, seeds, _FEW_NEIGHBOURS, self._work):
            return True
        can_be_whole = len(placement.separations) <= self._work.effort.model_size
        if not can_be_whole and not self._can_be_proven():
            self._doubts.append(difference)
            return False
        # Making room for a few paths is far cheaper than timing all of them anew.
        wanted = np.where(self._selected, self._shifts, self._problem.paths["target"])
        wanted[~selected] = ABSENT
        reached = find_minutes(self._problem, self._shifts, wanted, self._work)
        if (reached[selected] != ABSENT).all():
            return False
        if can_be_whole:
            is_infeasible = self._is_infeasible_around(placement, difference, must_know=True)
        else:
            is_infeasible = is_infeasible_near(placement, seeds, _MANY_NEIGHBOURS, self._work)
            self._doubts.append(difference)  # it lapses if the ties become one
        return is_infeasible

    def _can_be_proven(self) -> bool:
        return self._all_settled and self._is_complete()

    def _is_infeasible_around(self, placement: Problem, difference: Difference, must_know: bool = False) -> bool:
        for component, paths in components_with_origins(placement):
            if np.isin(paths, difference).any():
                result = CpSatModel(component).maximise([], self._work, time_share=0.2)
                if result.shifts is None and result.proven:
                    return True
                if result.shifts is None and must_know:
                    self._doubts.append(difference)
        return False

    def _join_trading_ties(self) -> None:
        """Make two ties one if a best selection takes more value from the one and less from the other."""
        deadline = self._work.solver_deadline(_SOLVES_PER_PART if self._can_be_proven() else 1)
        ties = self._ties()
        while len(ties) > 1:
            doubts = self._seek_trades(ties, deadline)
            count_before = len(ties)
            ties = self._ties()
            may_learn_more = bool(doubts) and self._can_tighten(deadline)
            if len(ties) >= count_before and not may_learn_more:
                self._doubts += doubts
                return

    def _can_tighten(self, deadline: float) -> bool:
        relaxation = self._relaxation
        return self._work.solver_time < deadline and not relaxation.can_be_whole and relaxation.is_worth_another_round

    def _seek_trades(self, ties: list[list[Difference]], deadline: float) -> list[Difference]:
        """Record the trades that are found, and return the tied paths of each part in which one may be missing."""
        doubts = []
        problem = self._with_firm_required()
        if self._relaxation.can_be_whole:
            parts = [(problem, np.arange(len(problem)))]
        else:
            parts = [(part, part.origins) for part in self._relaxation.next_round(problem)]
        tie_members = [mask_of(len(problem), np.concatenate(tie)) for tie in ties]
        for part, paths in parts:
            inside = [members for members in tie_members if members[paths].any()]
            if len(inside) < 2:
                continue
            for members in inside:
                finding = _Finding.UNKNOWN
                if self._work.solver_time < deadline:
                    finding = self._seek_difference(part, paths, self._values * members)
                if finding is _Finding.UNKNOWN:
                    doubts.append([int(tie.argmax()) for tie in inside])
        return doubts
