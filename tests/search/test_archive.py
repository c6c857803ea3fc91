import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.ux import UX
from pymoo.optimize import minimize

from moeabip import BipartiteGraph, InputError
from moeabip.metrics import barber_modularity
from moeabip.operators import BatchMating, Coarsening, NeighborMutation, RandomSampling
from moeabip.problems import BarberProblem
from moeabip.search import FrontArchive


class SmallCommunities(BarberProblem):
    def __init__(self, graph):
        super().__init__(graph)
        self.n_obj, self.n_ieq_constr = 3, 1

    def _evaluate(self, X, out, *args, **kwargs):
        sizes = [self.decode(genome).sizes for genome in X]
        out["F"] = np.array([(-size.min(), len(size), size.std()) for size in sizes])
        out["G"] = np.array([size.max() - 15 for size in sizes])


class Watcher(NeighborMutation):
    def _do(self, problem, X, *, algorithm, **kwargs):
        assert algorithm.problem is problem
        return super()._do(problem, X, **kwargs)


def run(problem, archive):
    algorithm = NSGA2(20, RandomSampling(), mating=BatchMating(UX(), Watcher()))
    return minimize(problem, algorithm, ("n_gen", 10), seed=0, callback=archive)


def test_a_subclass_keeps_its_constraints_and_true_modularity(women):
    archive = FrontArchive()
    run(SmallCommunities(women), archive)
    assert archive.front
    for member in archive.front:
        assert member.sizes.max() <= 15
        assert member.modularity == barber_modularity(women, member.labels)
    with pytest.raises(InputError, match="own _evaluate"):
        Coarsening().pre(SmallCommunities(women))


def test_an_archive_serves_one_problem(women):
    archive = FrontArchive()
    run(BarberProblem(women), archive)
    with pytest.raises(InputError, match="another problem"):
        run(BarberProblem(BipartiteGraph(np.eye(3))), archive)
