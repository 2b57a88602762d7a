"""How much to search, counted in work rather than time so that results repeat."""

from dataclasses import dataclass, field, replace

from allocator.engine.control import Control


@dataclass(frozen=True)
class Effort:
    solver_time: float  # CP-SAT's deterministic seconds for one solve
    relaxation_size: int  # the most Booleans with which CP-SAT is tried without separations
    placement_size: int  # likewise for placement, counting the paths that are off their target
    model_size: int  # the most separations with which it is tried on everything
    tightenings: int  # how often a larger problem's relaxation may take in more of them
    programme_size: int  # the most terms with which the linear programme of a bound is solved
    steps: int  # of the local search per path to decide, each step one look at a quota or a neighbour
    warmth: float  # what a chain may lose at first, as a share of the usual gain; a short search cannot afford it
    placement_steps: int  # as `steps`, per path to place
    bounds_lower_ranks: bool
    after: "Effort | None" = None  # starts from this effort's result, so it is never worse

    def for_bids(self) -> "Effort":
        """Bids are rare and must be honoured, so even a quick run spares no effort on them."""
        return replace(_NORMAL if self.steps < _NORMAL.steps else self, tightenings=_THOROUGH.tightenings)

    def for_one_more(self) -> "Effort":
        """For the question whether one more path fits, which a phase may ask hundreds of times."""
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
    warmth=0,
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
    warmth=0.02,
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
    warmth=0.02,
    placement_steps=6_000_000,
    bounds_lower_ranks=True,
    after=_NORMAL,
)
EFFORTS = {"quick": _QUICK, "normal": _NORMAL, "thorough": _THOROUGH}


@dataclass
class Work:
    """One group's effort, and how far its search has come."""

    effort: Effort
    control: Control = field(default_factory=Control)
    size: int = 1
    solver_time: float = 0.0  # spent so far
    share: float = 0.0
    value: int = 0  # in the first rank that needs a search
    bound: int = 0
    reporting: bool = True

    def report(self, value: int, bound: int) -> None:
        if self.reporting:
            self.value, self.bound = value, bound

    def advance(self, steps: int) -> None:
        """An estimate, since it is not known beforehand how much of a group needs the local search."""
        expected = self.size * (self.effort.steps + self.effort.placement_steps)
        self.share = min(self.share + steps / max(expected, 1), 0.95)
