"""The pymoo Problems."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from moeabip._compiled import Array
from moeabip._errors import InputError
from moeabip.graph import Partition
from moeabip.graph.convert import GraphLike, as_bipartite
from moeabip.graph.labels import as_labels
from moeabip.graph.quotient import Quotient
from moeabip.metrics.projection import project
from moeabip.problems.locus import Locus
from moeabip.problems.objectives import (
    BarberModularity,
    CommunityCount,
    LabelFunction,
    Objectives,
    ProjectionModularity,
    as_objectives,
)
from moeabip.refinement.projection import Witnesses


class CommunityProblem(Problem):
    """Find partitions of `graph` that trade off any list of objectives.

    An objective is "barber", "newman", "rows", "cols" or "k", an objective object, or a function of the
    label vector to minimise. F has a column for each, in order.

    >>> problem = CommunityProblem([[1, 0], [0, 1]], ["barber", "k"])
    >>> genome = problem.encode([0, 1, 0, 1])
    >>> problem.evaluate(genome).tolist(), problem.decode(genome).labels.tolist()
    ([-0.5, 2.0], [0, 1, 0, 1])
    """

    def __init__(self, graph: GraphLike, objectives: Objectives) -> None:
        self._quotient = graph if isinstance(graph, Quotient) else Quotient.of(as_bipartite(graph))
        self._locus = Locus(self._quotient.adjacency)
        self.graph = self._quotient.graph
        self.objectives = as_objectives(objectives)
        self._scorers = [objective._scorer(self._quotient) for objective in self.objectives]
        degrees = self._locus.degrees
        super().__init__(n_var=len(degrees), n_obj=len(self.objectives), xl=0, xu=degrees, vtype=int)

    def decode(self, genome: ArrayLike) -> Partition:
        """The partition of `self.graph` that one genome stands for."""
        labels = self._locus.decode(genome)
        if len(labels) != 1:
            raise InputError(f"decode takes one genome and got {len(labels)}; call it on each row of X.")
        return Partition(self.graph, labels[0])

    def encode(self, labels: ArrayLike | Partition) -> Array:
        """A genome for these labels. A community that is not connected decodes as its pieces."""
        return self._locus.encode(as_labels(labels, self.n_var)[None])[0]

    def _score(self, labels: Array) -> Array:
        """F for rows of node labels that are numbered without gaps."""
        return np.column_stack([scorer(labels) for scorer in self._scorers])

    def _evaluate(self, genomes: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self._score(self._locus.decode(genomes))
        # pymoo never shows the problem to duplicate elimination, so individuals carry their decoder.
        out["locus"] = np.full(len(genomes), self._locus)

    @property
    def _is_as_listed(self) -> bool:
        """False for a subclass that evaluates something other than `objectives`."""
        return type(self)._evaluate is CommunityProblem._evaluate

    @cached_property
    def _cost(self) -> int:
        """Roughly the edge visits that one child takes. Only modularity shrinks fully with the graph."""
        graph = self._quotient.graph
        extra = {ProjectionModularity: graph.n_edges // 2, LabelFunction: graph.n_vertices}
        return self._quotient.adjacency.size + sum(
            extra.get(type(objective), 0) for objective in self.objectives
        )

    @cached_property
    def _witnesses(self) -> Witnesses:
        return Witnesses.of(project(self._quotient, "rows"), project(self._quotient, "cols"))

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        # `save_history` copies the problem every generation; nothing in it changes, so all is shared.
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin


class BarberProblem(CommunityProblem):
    """The 2d problem: `F = (-Q_barber, k)`."""

    def __init__(self, graph: GraphLike, resolution: float = 1.0) -> None:
        super().__init__(graph, [BarberModularity(resolution), CommunityCount()])


class ProjectionProblem(CommunityProblem):
    """The 3d problem: `F = (-Q_rows, -Q_cols, k)`, with Newman's Q of each one-mode projection."""

    def __init__(self, graph: GraphLike) -> None:
        super().__init__(graph, "3d")
