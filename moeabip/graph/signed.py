"""A graph with edges for and against."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph import networks
from moeabip.graph.adjacency import Adjacency
from moeabip.graph.base import BaseGraph, adjacency_of, checked_entries, modularity_of
from moeabip.graph.bipartite import BipartiteGraph


class SignedGraph(BipartiteGraph):
    """The graph of the positive edges, with that of the negative ones beside it.

    Its Q is that of the positive edges less that of the negative ones, each by its share of the weight.
    Gómez, Jensen and Arenas (2009), Physical Review E 80, 016114.
    """

    _negative: BipartiteGraph

    @property
    def _kind(self) -> tuple[str, str]:
        return "signed weights", "use it on a graph of the positive weights alone"

    @property
    def _positive_share(self) -> float:
        return self.total_weight / (self.total_weight + self._negative.total_weight)

    def _modularity(self, labels: Array, resolution: float) -> float:
        share, against = self._positive_share, modularity_of(self._negative, labels, resolution)
        return share * super()._modularity(labels, resolution) - (1 - share) * against

    @cached_property
    def _pushing(self) -> Adjacency:
        own, factor = adjacency_of(self._negative), self.total_weight / self._negative.total_weight
        return own._replace(
            weights=own.weights * factor, row_mass=own.row_mass * factor, col_mass=own.col_mass * factor
        )

    def to_numpy(self) -> Array:
        return signed_matrix(self).toarray()

    def to_pandas(self, layout: str = "matrix") -> Any:
        from moeabip.graph.frames import to_frame

        return to_frame(self, layout, signed_matrix(self))

    def to_igraph(self) -> Any:
        return networks.to_igraph(self, signed_matrix(self))

    def to_networkx(self) -> Any:
        return networks.to_networkx(self, signed_matrix(self))

    def unweighted(self) -> BipartiteGraph:
        return self._with(signed_matrix(self).sign())

    def reweighted(self, weighting: str, layer: str = "rows") -> BipartiteGraph:
        matrix = signed_matrix(self)
        return self._with(
            BipartiteGraph(abs(matrix)).reweighted(weighting, layer).biadjacency * matrix.sign()
        )

    def _with(self, matrix: Any) -> BipartiteGraph:
        return signed_graph(matrix, self._row_names, self._col_names, self._vertex_weights)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BaseGraph):
            return NotImplemented
        return isinstance(other, SignedGraph) and self._negative == other._negative and super().__eq__(other)

    __hash__ = BipartiteGraph.__hash__

    def __repr__(self) -> str:
        edges = f"{self.n_edges} positive and {self._negative.n_edges} negative edges"
        return f"BipartiteGraph({self.n_rows} rows, {self.n_cols} cols, {edges})"


def signed_graph(
    matrix: Any,
    row_names: Iterable[object] | None = None,
    col_names: Iterable[object] | None = None,
    vertex_weights: ArrayLike | None = None,
) -> BipartiteGraph:
    """A plain graph unless some weight is negative. The weights of a repeated pair are added up first."""
    summed = sparse.csr_array(checked_entries(matrix, signed=True))
    positive, negative = summed.maximum(0), (-summed).maximum(0)
    if not positive.count_nonzero():
        raise InputError("No weight is positive, so nothing pulls vertices together; check the signs.")
    if not negative.count_nonzero():
        return BipartiteGraph(positive, row_names, col_names, vertex_weights=vertex_weights)
    graph = SignedGraph(positive, row_names, col_names, vertex_weights=vertex_weights)
    vars(graph)["_negative"] = BipartiteGraph(negative)
    return graph


def negative_of(graph: BaseGraph) -> BipartiteGraph | None:
    """The graph of the negative edges, by their sizes and without names."""
    return graph._negative if isinstance(graph, SignedGraph) else None


def signed_matrix(graph: BipartiteGraph) -> sparse.csr_array:
    if isinstance(graph, SignedGraph):
        return sparse.csr_array(graph.biadjacency - graph._negative.biadjacency)
    return graph.biadjacency


def pushing_edges(graph: SignedGraph) -> tuple[Adjacency, float]:
    """The negative edges, scaled to the weight of the positive ones, and their share of all the weight."""
    return graph._pushing, 1 - graph._positive_share


def has_no_edges(graph: BaseGraph) -> Array:
    """A mask of the vertices without an edge of either sign."""
    negative = negative_of(graph)
    return (graph.degrees if negative is None else graph.degrees + negative.degrees) == 0


def profiles(graph: BipartiteGraph, layer: str) -> sparse.csr_array:
    """A line for each vertex of the layer. Being against a col is a col of its own, if one is for any."""
    parts = [each.biadjacency for each in (graph, negative_of(graph)) if each is not None]
    own, *against = parts if layer == "rows" else [each.T for each in parts]
    if not against:
        return own
    is_counted = sparse.diags_array((own.sum(axis=1) > 0).astype(np.float64))
    return sparse.csr_array(sparse.hstack([own, is_counted @ against[0]]))
