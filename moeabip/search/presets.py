"""How hard each preset searches."""

from dataclasses import dataclass, replace

from moeabip.operators.base import has_own_objective
from moeabip.problems import CommunityProblem
from moeabip.search.archive import score_columns

# pymoo's own cost of one generation, in the same unit as a graph's size (nodes and edge ends).
GENERATION_COST = 30_000
# Without local search children are this much cheaper, and progress needs this many more of them.
_BLIND_EFFORT = 8


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The effort of a memetic search. Work is counted in children times graph size, never in seconds.

    Attributes
    ----------
    population, multilevel_population : individuals in a climb, without and with V-cycles. The search along
        the front has twice `population`.
    patience, cycle_patience : the idle generations that end a stage, and V-cycles that end a climb.
    confirmations : further climbs that must fail to raise the highest Q.
    peak_tolerance, cycle_tolerance, front_tolerance : the smallest change in Q that counts as a gain.
    anneal : the share of children that are annealed.
    least_work, children : the budget is the larger of `least_work` and `children` times the graph's size.
    """

    population: int
    multilevel_population: int
    patience: int
    cycle_patience: int
    confirmations: int
    peak_tolerance: float
    cycle_tolerance: float
    front_tolerance: float
    anneal: float
    least_work: float
    children: int

    def suited_to(self, problem: CommunityProblem) -> "Preset":
        # With several scores no single partition is best, so restarts have nothing to confirm.
        preset = self if score_columns(problem).sum() == 1 else replace(self, confirmations=0)
        if not has_own_objective(problem):
            return preset
        return replace(
            preset,
            confirmations=0,
            patience=_BLIND_EFFORT * self.patience,
            least_work=_BLIND_EFFORT * self.least_work,
        )

    def climbers(self, multilevel: bool) -> int:
        return self.multilevel_population if multilevel else self.population

    def budget(self, size: int) -> float:
        return max(self.least_work, self.children * size)

    def is_huge(self, size: int) -> bool:
        """Whether one child costs more than ten whole searches of a small graph."""
        return size > 10 * self.least_work

    def anneal_share(self, size: int) -> float:
        """None on a graph so large that the few annealed children would take most of the time."""
        return self.anneal if 8 * size <= self.least_work else 0.0


MEMETIC = {
    "fast": Preset(
        population=8,
        multilevel_population=2,
        patience=3,
        cycle_patience=1,
        confirmations=0,
        peak_tolerance=1e-4,
        cycle_tolerance=1e-3,
        front_tolerance=1e-3,
        anneal=0.15,
        least_work=1e6,
        children=8,
    ),
    "default": Preset(
        population=24,
        multilevel_population=8,
        patience=8,
        cycle_patience=2,
        confirmations=3,
        peak_tolerance=1e-7,
        cycle_tolerance=1e-5,
        front_tolerance=2e-4,
        anneal=0.3,
        least_work=5e7,
        children=160,
    ),
    "thorough": Preset(
        population=32,
        multilevel_population=16,
        patience=25,
        cycle_patience=4,
        confirmations=6,
        peak_tolerance=1e-8,
        cycle_tolerance=1e-6,
        front_tolerance=1e-5,
        anneal=0.3,
        least_work=5e8,
        children=1500,
    ),
}
PRESETS = (*MEMETIC, "paper")

PAPER_POPULATION = 50
PAPER_GENERATIONS = 1000
PAPER_CROSSOVER = 0.3
