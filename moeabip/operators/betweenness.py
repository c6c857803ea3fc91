"""Edge betweenness of a problem's graph, for the start and the biased mutation."""

from typing import Any

import numpy as np

from moeabip._compiled import Array
from moeabip.graph.adjacency import Adjacency, edge_ends

# Exact betweenness walks all edges from every node. Above this many steps, sources are sampled.
EXACT_STEPS = 30_000_000
_FEWEST_SOURCES = 8


def as_igraph(adjacency: Adjacency) -> tuple[Any, Array]:
    """The igraph graph, and the CSR entry of each of its edges."""
    import igraph  # It imports matplotlib, which costs more than a small search.

    tails, heads = edge_ends(adjacency)
    entries = np.flatnonzero(tails < heads)
    return igraph.Graph(adjacency.n_nodes, np.column_stack([tails[entries], heads[entries]])), entries


def edge_betweenness(network: Any, weights: Array, rng: np.random.Generator) -> Array:
    """The betweenness of each edge of an igraph graph. A heavy edge is a short one."""
    n_nodes, n_edges = network.vcount(), network.ecount()
    if n_edges == 0:
        return np.zeros(0)
    lengths = None if weights.min() == weights.max() else 1 / np.maximum(weights / weights.max(), 1e-12)
    n_sources = max(_FEWEST_SOURCES, EXACT_STEPS // n_edges)
    if n_sources >= n_nodes:
        return np.array(network.edge_betweenness(directed=False, weights=lengths))
    sources = rng.choice(n_nodes, n_sources, replace=False).tolist()
    return np.array(network.edge_betweenness(directed=False, weights=lengths, sources=sources)) * (
        n_nodes / n_sources
    )
