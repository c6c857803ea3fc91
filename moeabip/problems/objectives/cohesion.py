"""How alike the vertices of one layer are within communities."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import check_choice
from moeabip.graph import BipartiteGraph, signed
from moeabip.graph.followers import layer_slices
from moeabip.graph.labels import labels_on
from moeabip.graph.weighting import WEIGHTINGS, weighted_rows, with_unit_rows
from moeabip.metrics.projection import LAYERS
from moeabip.problems.objectives.base import Objective
from moeabip.problems.objectives.gains import CommunitySum


def _length_of_sum(inside: float, shared: float, sums: Array, constants: Array) -> float:
    return np.sqrt(max(sums[0] + 2 * shared, 0.0)) / constants[0]


@dataclass(frozen=True)
class Cohesion(Objective):
    """The mean cosine between a vertex of one layer and the centre of its community. It is maximised.

    It is `sum_c |sum of x_u over c| / n`, where `x_u` is vertex u's vector of edge weights, scaled to length
    1, and n counts the layer's vertices that have edges. Spherical k-means maximises the same sum. The other
    layer's labels play no part, so a col that many groups share does not pull them together. Cohesion grows
    with k.

    Parameters
    ----------
    layer
        The layer that is scored: "rows" or "cols".
    weighting
        How the weights are transformed first: "tfidf", "log", "presence" or "raw". See
        `BipartiteGraph.reweighted`.

    Examples
    --------
    >>> from moeabip import BipartiteGraph
    >>> round(Cohesion().value(BipartiteGraph([[1, 0], [1, 0], [0, 1]]), [0, 0, 1, 0, 1]), 9)
    1.0
    """

    layer: str = "rows"
    weighting: str = "tfidf"

    name = "cohesion"
    maximize = True
    unit = 1.0
    has_peak = False

    def __post_init__(self) -> None:
        check_choice("layer", self.layer, LAYERS)
        check_choice("weighting", self.weighting, WEIGHTINGS)

    def _vectors(self, graph: BipartiteGraph) -> sparse.csr_array:
        """A vector of length 1 or 0 for each vertex of the layer."""
        return with_unit_rows(weighted_rows(signed.profiles(graph, self.layer), self.weighting))

    def _count(self, graph: BipartiteGraph) -> int:
        return int(np.count_nonzero(graph.degrees[layer_slices(graph, self.layer)[0]]))

    def value(self, graph: BipartiteGraph, labels: Array) -> float:
        own = labels_on(graph, labels)[layer_slices(graph, self.layer)[0]]
        sums = sparse.csr_array((np.ones(len(own)), (own, np.arange(len(own))))) @ self._vectors(graph)
        return float(np.sqrt(sums.power(2).sum(axis=1)).sum() / self._count(graph))

    def gains(self, graph: BipartiteGraph) -> CommunitySum:
        vectors, own = self._vectors(graph), layer_slices(graph, self.layer)[0]
        indptr = np.pad(vectors.indptr, (own.start, graph.n_vertices - own.stop), mode="edge")
        profiles = sparse.csr_array(
            (vectors.data, vectors.indices, indptr), shape=(graph.n_vertices, vectors.shape[1])
        )
        return CommunitySum(
            _length_of_sum, np.diff(indptr) > 0, profiles, [self._count(graph)], uses_inside=False
        )
