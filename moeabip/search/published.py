"""The published search: one NSGA-II run of 50 individuals for 1,000 generations."""

from collections.abc import Sequence

from moeabip._compiled import Array
from moeabip._errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.operators import Coarsening
from moeabip.problems import CommunityProblem
from moeabip.problems.objectives import Objective
from moeabip.search import algorithms
from moeabip.search.presets import PAPER_GENERATIONS
from moeabip.search.run import Run
from moeabip.search.stage import Limits


class PublishedSearch:
    """Stands in for the Driver under the "paper" preset. With one stage it needs no plan."""

    plan = None

    def __init__(
        self,
        run: Run,
        graph: BipartiteGraph,
        objectives: tuple[Objective, ...],
        seed: int,
        matching: Coarsening | None,
    ) -> None:
        self.run, self.base, self.seed, self.matching = (
            run,
            CommunityProblem(graph, objectives),
            seed,
            matching,
        )

    def start_from(self, partitions: Sequence[Array]) -> None:
        if partitions:
            raise InputError("The paper preset has its own start; leave out start, or choose another preset.")

    def search(self) -> str:
        """Run it, on the coarsest graph if there is a matching, and return why it ended."""
        stage = (algorithms.published(), Limits(PAPER_GENERATIONS), self.seed)
        if self.matching is None:
            return self.run.evolve("graph", self.base, *stage).reason
        coarse = self.matching.pre(self.base, self.seed)
        return self.run.evolve(f"level {coarse.hierarchy.n_levels}", coarse, *stage, fine=self.base).reason
