"""The published search: one NSGA-II run of 50 individuals for 1,000 generations."""

from moeabip.graph import BipartiteGraph
from moeabip.operators import Coarsening
from moeabip.problems import CommunityProblem
from moeabip.problems.objectives import Objective
from moeabip.search import algorithms
from moeabip.search.presets import PAPER_GENERATIONS
from moeabip.search.run import Limits, Run


def published_search(
    run: Run,
    graph: BipartiteGraph,
    objectives: tuple[Objective, ...],
    seed: int,
    coarsening: Coarsening | None,
) -> str:
    """Run it, on the coarsest graph if there is a coarsening, and return why it ended."""
    problem, algorithm, limits = (
        CommunityProblem(graph, objectives),
        algorithms.published(),
        Limits(PAPER_GENERATIONS),
    )
    if coarsening is None:
        return run.evolve("graph", problem, algorithm, limits, seed).reason
    coarse = coarsening.pre(problem, seed)
    return run.evolve(
        f"level {coarse.hierarchy.n_levels}", coarse, algorithm, limits, seed, fine=problem
    ).reason
