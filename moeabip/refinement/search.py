"""The complete local search for one partition: Leiden passes under a cap on k."""

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip.graph.adjacency import Adjacency, split_disconnected
from moeabip.graph.labels import renumber
from moeabip.refinement.leiden import leiden_pass
from moeabip.refinement.merging import merge_down
from moeabip.refinement.moves import anneal, move_nodes


@kernel
def reconnect(graph: Adjacency, scale: float, labels: Array, max_k: int) -> int:
    """Split disconnected communities, then merge adjacent ones until at most `max_k` remain. Returns k."""
    return merge_down(graph, scale, labels, split_disconnected(graph, labels), max_k)


@kernel
def improve(
    graph: Adjacency, scale: float, labels: Array, max_k: int, temperature: float, sweeps: int, stream: Array
) -> int:
    """Raise Q in place, with at most `max_k` communities, all connected. Returns k."""
    if renumber(labels) > max_k:
        move_nodes(graph, scale, labels, np.int64(0), stream)
        reconnect(graph, scale, labels, max_k)
    if sweeps:
        anneal(graph, scale, labels, temperature, sweeps, stream)
    leiden_pass(graph, scale, labels, max_k, stream)
    return reconnect(graph, scale, labels, max_k)
