"""Leiden passes on any modularity that an Adjacency describes.

Traag, Waltman and van Eck (2019), Scientific Reports 9, 5233.
"""

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip._random import visiting_order
from moeabip.graph.adjacency import Adjacency, aggregate
from moeabip.graph.labels import identity, renumber
from moeabip.refinement.moves import move_nodes

# When refinement shrinks a level by less than this, whole communities are contracted instead.
_LEAST_SHRINKAGE = 0.95


@kernel
def subcommunities(graph: Adjacency, scale: float, labels: Array, stream: Array) -> Array:
    """Connected groups inside each community: every node that is still alone joins its best group."""
    n = len(labels)
    groups, joined = identity(n), np.zeros(n, np.int32)
    rows, cols = graph.row_mass.copy(), graph.col_mass.copy()
    link, seen = np.zeros(n), np.empty(n + 1, np.uint32)
    for node in visiting_order(stream, n):
        if joined[node]:
            continue
        n_seen, own = 0, labels[node]
        for edge in range(graph.indptr[node], graph.indptr[node + 1]):
            if labels[graph.indices[edge]] == own:
                group = np.uint32(groups[graph.indices[edge]])
                seen[n_seen] = group
                n_seen += link[group] == 0
                link[group] += graph.weights[edge]
        row_pull, col_pull = scale * rows[node], scale * cols[node]
        best, best_value = np.int64(-1), 0.0
        for slot in range(n_seen):
            group = seen[slot]
            value = link[group] - row_pull * cols[group] - col_pull * rows[group]
            link[group] = 0
            if value >= best_value:
                best, best_value = np.int64(group), value
        if best >= 0:
            groups[node], joined[best] = best, 1
            rows[best] += rows[node]
            cols[best] += cols[node]
    return groups


@kernel
def leiden_pass(graph: Adjacency, scale: float, labels: Array, max_k: int, stream: Array) -> float:
    """Move nodes, then ever larger groups of them, then single nodes again. Returns the total gain."""
    node_at_level = identity(len(labels))
    level, level_labels = graph, labels
    gain = move_nodes(graph, scale, labels, max_k, stream)
    group_gain = 0.0
    while True:
        n, k = len(level_labels), renumber(level_labels)
        if k == n:
            break
        groups = subcommunities(level, scale, level_labels, stream)
        n_groups = renumber(groups)
        if n_groups > _LEAST_SHRINKAGE * n:
            groups, n_groups = level_labels, k
        group_labels = np.empty(n_groups, np.int32)
        for node in range(n):
            group_labels[groups[node]] = level_labels[node]
        for node in range(len(labels)):
            node_at_level[node] = groups[node_at_level[node]]
        level, level_labels = aggregate(level, groups, n_groups), group_labels
        group_gain += move_nodes(level, scale, level_labels, max_k, stream)
    if group_gain > 0:
        for node in range(len(labels)):
            labels[node] = level_labels[node_at_level[node]]
        gain += group_gain + move_nodes(graph, scale, labels, max_k, stream)
    return gain
