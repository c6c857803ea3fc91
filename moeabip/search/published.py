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
    problem = CommunityProblem(graph, objectives)
    if coarsening is None:
        return run.evolve("graph", problem, algorithms.published(), Limits(PAPER_GENERATIONS), seed).reason
    coarse, algorithm = coarsening.pre(problem, seed), algorithms.published()
    name = f"level {coarse.hierarchy.n_levels}"
    try:
        return run.evolve(name, coarse, algorithm, Limits(PAPER_GENERATIONS, archived=False), seed).reason
    finally:
        # Also after Ctrl-C, since nothing on the coarse graph has joined the front.
        if algorithm.is_initialized:
            run.offer(problem, problem._locus.decode(coarsening.post(coarse, algorithm.pop.get("X"))))
