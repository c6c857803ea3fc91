"""What searches need of a graph with negative edges."""

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip.graph.adjacency import Adjacency
from moeabip.graph.base import BaseGraph, adjacency_of
from moeabip.graph.bipartite import BipartiteGraph, negative_of

# A vertex gains most where much negative weight is expected, so only so many communities are tried.
_MOST_CHOICES = 32


def scaled_edges(graph: BipartiteGraph, total: float) -> Adjacency:
    own, factor = adjacency_of(graph), total / graph.total_weight
    return own._replace(
        weights=own.weights * factor, row_mass=own.row_mass * factor, col_mass=own.col_mass * factor
    )


def has_no_edges(graph: BaseGraph) -> Array:
    """A mask of the vertices without an edge of either sign."""
    negative = negative_of(graph)
    return (graph.degrees if negative is None else graph.degrees + negative.degrees) == 0


def only_against(graph: BipartiteGraph) -> Array:
    """The vertices whose edges are all negative."""
    negative = negative_of(graph)
    return (
        np.zeros(0, int)
        if negative is None
        else np.flatnonzero((graph.degrees == 0) & (negative.degrees > 0))
    )


def least_opposed(graph: BipartiteGraph, vertices: Array, labels: Array) -> Array:
    """For each vertex, the community towards which its negative weight is furthest below the expected one."""
    negative = negative_of(graph) or graph
    own, k = adjacency_of(negative), int(labels.max()) + 1
    rows, cols = (np.bincount(labels, mass, k) for mass in (own.row_mass, own.col_mass))
    choices = np.argsort(-(rows + cols), kind="stable")[:_MOST_CHOICES]
    members = sparse.csc_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))[:, choices]
    expected = np.outer(own.row_mass[vertices], cols[choices]) + np.outer(
        own.col_mass[vertices], rows[choices]
    )
    excess = (own.to_matrix()[vertices] @ members).toarray() - expected / negative.total_weight
    return choices[excess.argmin(axis=1)]


def profiles(graph: BipartiteGraph, layer: str) -> sparse.csr_array:
    """A line for each vertex of the layer. Being against a col is a col of its own, if one is for any."""
    parts = [each.biadjacency for each in (graph, negative_of(graph)) if each is not None]
    own, *against = parts if layer == "rows" else [each.T for each in parts]
    if not against:
        return own
    is_counted = sparse.diags_array((own.sum(axis=1) > 0).astype(np.float64))
    return sparse.csr_array(sparse.hstack([own, is_counted @ against[0]]))
