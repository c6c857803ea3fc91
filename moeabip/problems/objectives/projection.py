"""The modularity of a one-mode projection."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._errors import check_choice
from moeabip.graph import BipartiteGraph
from moeabip.metrics.projection import LAYERS, project, projection_modularity
from moeabip.problems.objectives.base import Objective, Reductions
from moeabip.problems.objectives.gains import CommunitySum
from moeabip.problems.objectives.modularity import modularity_reductions


def _projected_q(inside: float, shared: float, sums: Array, constants: Array) -> float:
    return 2 * shared - sums[0] * sums[0]


@dataclass(frozen=True)
class ProjectionModularity(Objective):
    """Newman's Q of the one-mode projection on one layer. It is maximised.

    The projection on the rows is `B @ B.T` without its diagonal, where B is the biadjacency matrix. It is
    never built, so time and memory grow with the edges.

    Parameters
    ----------
    layer
        "rows" or "cols".

    Examples
    --------
    >>> from moeabip import BipartiteGraph
    >>> graph = BipartiteGraph([[1, 0], [1, 0], [0, 1], [0, 1]])
    >>> round(ProjectionModularity("rows").value(graph, [0, 0, 1, 1, 0, 1]), 9)
    0.5
    """

    layer: str

    maximize = True
    unit = 1.0

    def __post_init__(self) -> None:
        check_choice("layer", self.layer, LAYERS)

    @property
    def name(self) -> str:
        """The heading in tables: "rows" or "cols"."""
        return self.layer

    def value(self, graph: BipartiteGraph, labels: Array) -> float:
        return projection_modularity(graph, labels, self.layer)

    def gains(self, graph: BipartiteGraph) -> CommunitySum:
        indptr, vertices, weights, strength = project(graph, self.layer)
        arrays = (weights, vertices.view(np.int32), indptr.view(np.int32))
        profiles = sparse.csc_array(arrays, shape=(graph.n_vertices, len(indptr) - 1))
        return CommunitySum(_projected_q, strength, profiles, uses_inside=False)

    def reductions(self, graph: BipartiteGraph) -> Reductions:
        # Components too light to matter to Barber's Q matter little to a projection. A leaf that left its
        # neighbour would be a community of its own, which seldom gains.
        return Reductions(
            leaves=True, components=modularity_reductions(graph, 1.0).components, is_exact=False
        )
