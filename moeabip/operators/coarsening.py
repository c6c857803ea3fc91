"""Multilevel coarsening as a step before and after a pymoo run."""

import numpy as np
from numpy.typing import ArrayLike

from moeabip._compiled import Array
from moeabip._errors import InputError
from moeabip._random import Seed
from moeabip.graph import BipartiteGraph
from moeabip.multilevel import Hierarchy, Matcher, coarsen
from moeabip.multilevel.schedule import PerLayer, Schedule
from moeabip.operators.base import check_problem
from moeabip.problems import CommunityProblem


class CoarseProblem(CommunityProblem):
    """The problem `fine` on the coarsest graph of `hierarchy`, which is its `graph`.

    Its F equals the F of the projected labels on `fine`, for every kind of objective.
    """

    def __init__(self, fine: CommunityProblem, hierarchy: Hierarchy) -> None:
        super().__init__(fine._quotient.contract(hierarchy.vertex_map().copy()), fine.objectives)
        self.graph, self.fine, self.hierarchy = hierarchy.coarsest, fine, hierarchy


class Coarsening:
    """Shrinks a problem before a run (`pre`), and lifts genomes back after it (`post`).

    The options are those of `moeabip.multilevel.coarsen`.

    >>> from moeabip.multilevel import GMb
    >>> from moeabip.problems import BarberProblem
    >>> coarsening = Coarsening(GMb(), levels=1)
    >>> coarse = coarsening.pre(BarberProblem(BipartiteGraph(np.ones((4, 6)))), seed=0)
    >>> coarse.n_var, coarsening.post(coarse, [[1, 1, 0, 1, 1]]).shape
    (5, (1, 10))
    """

    def __init__(
        self,
        matcher: PerLayer[Matcher] = None,
        *,
        levels: PerLayer[int] = None,
        reduction: PerLayer[float] = None,
        min_vertices: PerLayer[int] = None,
    ) -> None:
        self._options = vars(Schedule(matcher, levels, reduction, min_vertices))

    def pre(self, problem: CommunityProblem, seed: Seed = 0) -> CoarseProblem:
        """The problem on the coarsest graph. Its `hierarchy` projects labels back."""
        if not check_problem(problem)._is_as_listed:
            raise InputError(
                f"{type(problem).__name__} has its own _evaluate, which cannot be coarsened; "
                "give your function of the labels as an objective of a CommunityProblem instead."
            )
        return CoarseProblem(problem, self._hierarchy(problem.graph, seed))

    def post(self, coarse: CoarseProblem, X: ArrayLike) -> Array:
        """Genomes for the problem that `coarse` came from, one for each genome in X.

        A projected community that is not connected splits into its pieces, which cannot lower Barber's Q.
        """
        if not isinstance(coarse, CoarseProblem):
            raise InputError("post needs the coarse problem that pre returned, not the original one.")
        labels = np.ascontiguousarray(coarse._locus.decode(X)[:, coarse.hierarchy.vertex_map()])
        return coarse.fine._locus.encode(labels).reshape(*np.shape(X)[:-1], -1)

    def _hierarchy(self, graph: BipartiteGraph, seed: Seed) -> Hierarchy:
        return coarsen(graph, **self._options, seed=seed)

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self._options.items() if value is not None)
        return f"Coarsening({given})"
