"""The published 3d search from stock pymoo operators, with igraph to evaluate."""

import igraph
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize

from moeabip import BipartiteGraph
from moeabip.operators import MSTSampling
from moeabip.problems import ProjectionProblem


class IgraphProjections(ElementwiseProblem):
    def __init__(self, graph: BipartiteGraph) -> None:
        network = graph.to_igraph()
        self.n_rows, self.projections = graph.n_rows, network.bipartite_projection()
        self.neighbors = [[vertex, *others] for vertex, others in enumerate(network.get_adjlist())]
        # Bounds widened by just under 0.5 make PM with rounding the `int_pm` of older pymoo.
        super().__init__(n_var=graph.n_vertices, n_obj=3, xl=-0.499, xu=graph.degrees + 0.499, vtype=int)

    def _evaluate(self, genome: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        links = [(vertex, self.neighbors[vertex][int(gene)]) for vertex, gene in enumerate(genome.tolist())]
        communities = igraph.Graph(self.n_var, links).connected_components()
        labels = communities.membership
        sides = zip(self.projections, (labels[: self.n_rows], labels[self.n_rows :]), strict=True)
        out["F"] = [
            *(-projection.modularity(side, weights="weight") for projection, side in sides),
            len(communities),
        ]


def stock_search(graph: BipartiteGraph, generations: int, seed: int) -> np.ndarray:
    """The final front's F. Only the start is ours, since pymoo has none like it."""
    start = MSTSampling()(ProjectionProblem(graph), 50, seed=seed).get("X")
    mutation = PM(prob=1.0, eta=20, vtype=float, repair=RoundingRepair())
    algorithm = NSGA2(50, start, crossover=UX(prob=0.3), mutation=mutation, eliminate_duplicates=True)
    return minimize(IgraphProjections(graph), algorithm, ("n_gen", generations), seed=seed).F
