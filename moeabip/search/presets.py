"""How hard each preset searches."""

from dataclasses import dataclass

# pymoo's own cost of one generation, in the same unit as a graph's size (nodes and edge ends).
GENERATION_COST = 30_000


@dataclass(frozen=True)
class Preset:
    """The effort of a memetic search. Work is counted in children times graph size, never in seconds.

    Attributes
    ----------
    population : individuals in the search for the highest Q; the search along the front has twice as many.
    patience : generations without a gain that end a stage.
    confirmations : independent restarts that must fail to raise the highest Q.
    peak_tolerance, front_tolerance : the smallest change in Q that counts as a gain.
    anneal : the share of children that are annealed.
    least_work, children : the budget is the larger of `least_work` and `children` times the graph's size.
    """

    population: int
    multilevel_population: int
    cycle_patience: int
    cycle_tolerance: float
    patience: int
    confirmations: int
    peak_tolerance: float
    front_tolerance: float
    anneal: float
    least_work: float
    children: int

    def anneal_share(self, size: int) -> float:
        """None on a graph so large that the few annealed children would take most of the time."""
        return self.anneal if 8 * size <= self.least_work else 0.0

    def budget(self, size: int) -> float:
        return max(self.least_work, self.children * size)


MEMETIC = {
    "fast": Preset(8, 2, 1, 1e-3, 3, 0, 1e-4, 1e-3, 0.15, 1e6, 8),
    "default": Preset(24, 8, 2, 1e-5, 8, 3, 1e-7, 2e-4, 0.3, 5e7, 160),
    "thorough": Preset(32, 16, 4, 1e-6, 25, 6, 1e-8, 1e-5, 0.3, 8e8, 3000),
}
PRESETS = (*MEMETIC, "paper")

PAPER_POPULATION = 50
PAPER_GENERATIONS = 1000
PAPER_CROSSOVER = 0.3
