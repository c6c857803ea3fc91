"""Modularity of the one-mode projections, without building them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from moeabip._compiled import Array, kernel
from moeabip._errors import check_choice
from moeabip.graph import BipartiteGraph
from moeabip.graph.convert import as_bipartite
from moeabip.graph.labels import as_labels
from moeabip.graph.quotient import Quotient

LAYERS = ("rows", "cols")


class Projection(NamedTuple):
    """One layer's projection, held as the CSR lists of nodes around each witness.

    A witness is a vertex of the other layer, and it links every pair of nodes in its list with the
    product of their weights. Weights are scaled so that all ordered pairs of vertices add up to 1.
    `constant` is the part of Q that no labels change: the pairs inside nodes, and the settled nodes.
    """

    indptr: Array
    nodes: Array
    weights: Array
    strength: Array
    constant: float


def project(quotient: Quotient, layer: str) -> Projection:
    graph, n_nodes = quotient.graph, quotient.n_nodes
    indptr, indices, weights, _, _ = graph._adjacency
    ends = indptr[graph.n_rows :] if layer == "rows" else indptr[: graph.n_rows + 1]
    ends = ends.astype(np.int32)
    vertices, weights = indices[ends[0] : ends[-1]], weights[ends[0] : ends[-1]] / weights.max()
    ends -= ends[0]
    others = _sums_of_others(ends, weights)
    total = float((weights * others).sum())
    if total == 0:
        return Projection(np.zeros(1, np.uint32), np.zeros(0, np.uint32), np.zeros(0), np.zeros(n_nodes), 0.0)

    nodes, n_all = quotient.node_of[vertices], n_nodes + quotient.n_settled
    strength = np.bincount(nodes, weights * others / total, minlength=n_all)
    lists = sparse.csr_array((weights / np.sqrt(total), nodes, ends), shape=(len(ends) - 1, n_all))
    constant = _weight_inside(_as_projection(lists, strength, 0.0), np.arange(n_all, dtype=np.int32))
    lists.sum_duplicates()
    lists = lists[np.diff(lists.indptr) > 1][:, :n_nodes]
    return _as_projection(lists, strength[:n_nodes], constant - float(np.square(strength[n_nodes:]).sum()))


def _as_projection(lists: sparse.csr_array, strength: Array, constant: float) -> Projection:
    indptr, nodes = lists.indptr.astype(np.uint32), lists.indices.astype(np.uint32)
    return Projection(indptr, nodes, lists.data, strength, constant)


@kernel
def _sums_of_others(indptr: Array, weights: Array) -> Array:
    """For each entry, the sum of the rest of its list. Two sweeps avoid the cancellation in `sum - own`."""
    others = np.zeros(len(weights))
    for witness in range(len(indptr) - 1):
        start, stop = indptr[witness], indptr[witness + 1]
        before = after = 0.0
        for step in range(stop - start):
            others[start + step] += before
            others[stop - 1 - step] += after
            before += weights[start + step]
            after += weights[stop - 1 - step]
    return others


@kernel
def _weight_inside(projection: Projection, labels: Array) -> float:
    indptr, nodes, weights, _, _ = projection
    held = np.zeros(len(labels))
    inside = 0.0
    for witness in range(len(indptr) - 1):
        for entry in range(indptr[witness], indptr[witness + 1]):
            label = np.uint32(labels[nodes[entry]])
            inside += weights[entry] * held[label]
            held[label] += weights[entry]
        for entry in range(indptr[witness], indptr[witness + 1]):
            held[np.uint32(labels[nodes[entry]])] = 0
    return 2 * inside


@kernel
def projected_q(projection: Projection, labels: Array) -> float:
    """Q of node labels below n."""
    strength = np.zeros(len(labels))
    expected = 0.0
    for node in range(len(labels)):
        own, label = projection.strength[node], np.uint32(labels[node])
        expected += own * (own + 2 * strength[label])
        strength[label] += own
    return projection.constant + _weight_inside(projection, labels) - expected


def projection_modularity(graph: BipartiteGraph, labels: ArrayLike, layer: str) -> float:
    """Newman's Q of the projection on `layer`, "rows" or "cols". `labels` covers both layers.

    The row projection is `B @ B.T` without its diagonal, which counts mutual neighbours when B is 0/1.
    A projection without edges has Q = 0.

    >>> graph = BipartiteGraph([[1, 0], [1, 0], [0, 1], [0, 1]])
    >>> round(projection_modularity(graph, [0, 0, 1, 1, 0, 1], "rows"), 9)
    0.5
    """
    graph = as_bipartite(graph)
    projection = project(Quotient.of(graph), check_choice("layer", layer, LAYERS))
    return projected_q(projection, as_labels(labels, graph.n_vertices))
