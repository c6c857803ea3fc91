"""A mutation of your own: decode to labels, change them, and encode again."""

from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.optimize import minimize

import moeabip
from moeabip.operators import CommunityCrossover, LocalSearchRepair, MSTSampling
from moeabip.problems import BarberProblem


class FoundCommunity(Mutation):
    """A random row and all its cols leave to form a new community."""

    def _do(self, problem, X, random_state=None, **kwargs):
        graph, children = problem.graph, []
        for genome in X:
            labels = problem.decode(genome).labels.copy()
            row = random_state.integers(graph.n_rows)
            cols = graph.biadjacency[[row]].indices
            labels[[row, *(graph.n_rows + cols)]] = labels.max() + 1
            children.append(problem.encode(labels))
        return np.array(children)


graph = moeabip.read(Path(__file__).parents[1] / "problems" / "southern_women.csv")
problem = BarberProblem(graph)
algorithm = NSGA2(
    20, MSTSampling(), crossover=CommunityCrossover(), mutation=FoundCommunity(), repair=LocalSearchRepair()
)
res = minimize(problem, algorithm, ("n_gen", 10), seed=1)
print(problem.decode(res.X[res.F[:, 0].argmin()]))
