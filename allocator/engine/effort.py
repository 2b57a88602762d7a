"""An effort says how much to search. It is counted in work rather than time, so that results repeat."""

from dataclasses import dataclass, field, replace

from allocator.engine.control import Control


@dataclass(frozen=True)
class Effort:
    """An effort sets the budgets of the methods, and the sizes up to which the exact ones are tried."""

    solver_time: float  # CP-SAT's deterministic seconds for one solve
    relaxation_size: int  # the most Booleans with which CP-SAT is tried without separations
    placement_size: int  # likewise for placement, counting the paths that are off their target
    model_size: int  # the most separations with which it is tried on everything
    tightenings: int  # how often a larger problem's relaxation may take in more of them
    programme_size: int  # the most terms with which the linear programme of a bound is solved
    steps: int  # of the local search per path to decide, each step one look at a knapsack or a neighbour
    temperature: float  # at which annealing starts, as a share of the usual gain; a short search cannot afford any
    placement_steps: int  # as `steps`, per path to place
    bounds_lower_ranks: bool  # whether ranks below an unproven one get a Lagrangian bound too
    after: "Effort | None" = None  # starts from this effort's result, so it is never worse

    def for_bids(self) -> "Effort":
        """Return the effort for bids. They are rare and must be honoured, so even a quick run spares none on them."""
        at_least_normal = _NORMAL if self.steps < _NORMAL.steps else self
        return replace(at_least_normal, tightenings=_THOROUGH.tightenings)

    def for_one_more(self) -> "Effort":
        """Return the effort for the question whether one more path fits, which a phase may ask hundreds of times."""
        return replace(
            self,
            solver_time=self.solver_time**0.5 / 3,
            steps=self.steps // 4,
            placement_steps=self.placement_steps // 20,
            after=None,
        )


_QUICK = Effort(
    solver_time=0.5,
    relaxation_size=900,
    placement_size=400,
    model_size=2000,
    tightenings=1,
    programme_size=100_000,
    steps=450_000,
    temperature=0,
    placement_steps=300_000,
    bounds_lower_ranks=False,
)
_NORMAL = Effort(
    solver_time=8,
    relaxation_size=2500,
    placement_size=600,
    model_size=6000,
    tightenings=4,
    programme_size=250_000,
    steps=10_000_000,
    temperature=0.02,
    placement_steps=2_500_000,
    bounds_lower_ranks=False,
)
_THOROUGH = Effort(
    solver_time=30,
    relaxation_size=6000,
    placement_size=2000,
    model_size=6000,
    tightenings=12,
    programme_size=500_000,
    steps=30_000_000,
    temperature=0.02,
    placement_steps=6_000_000,
    bounds_lower_ranks=True,
    after=_NORMAL,
)
EFFORTS = {"quick": _QUICK, "normal": _NORMAL, "thorough": _THOROUGH}


@dataclass
class Work:
    """This is one conflict group's effort, and the record of how far its search has come."""

    effort: Effort
    control: Control = field(default_factory=Control)
    size: int = 1  # the number of paths
    solver_time: float = 0.0  # spent so far
    share: float = 0.0  # of the work that is done
    value: int = 0  # in the first rank that needs a search
    bound: int = 0
    reporting: bool = True  # whether value and bound still follow the search

    def restart(self, effort: Effort) -> None:
        """Begin another pass over the group, with this effort."""
        self.effort = effort
        self.share = 0
        self.reporting = True

    def solver_deadline(self, solves: float) -> float:
        """Return what `solver_time` will be after so many more solves at the effort's full time."""
        return self.solver_time + solves * self.effort.solver_time

    def report(self, value: int, bound: int) -> None:
        """Note the best value and bound so far, for the display of progress."""
        if self.reporting:
            self.value, self.bound = value, bound

    def advance(self, steps: int) -> None:
        """Count steps as done. The share is an estimate, since nobody knows how much will need the local search."""
        expected = self.size * (self.effort.steps + self.effort.placement_steps)
        self.share = min(self.share + steps / max(expected, 1), 0.95)
