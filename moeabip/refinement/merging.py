"""Greedy merges of adjacent communities, which lead from a good partition to every smaller k."""

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip._tournament import new_tournament, set_key
from moeabip.graph.adjacency import Adjacency, aggregate
from moeabip.graph.labels import identity, renumber


@kernel
def find_root(parent: Array, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = np.int64(parent[node])  # type: ignore[assignment]
    return node


@kernel
def _best_partner(
    graph: Adjacency,
    scale: float,
    community: int,
    parent: Array,
    ring: Array,
    ends: Array,
    link: Array,
    seen: Array,
) -> tuple[int, float]:
    """The adjacent community with the best merge, and its gain. Packs the community's edges as it goes."""
    n_seen, member = 0, community
    while True:
        for edge in range(graph.indptr[member], ends[member]):
            other = find_root(parent, np.int64(graph.indices[edge]))
            if other != community:
                seen[n_seen] = other
                n_seen += link[other] == 0
                link[other] += graph.weights[edge]
        ends[member] = graph.indptr[member]
        member = np.int64(ring[member])  # type: ignore[assignment]
        if member == community:
            break
    row_pull, col_pull = scale * graph.row_mass[community], scale * graph.col_mass[community]
    best, best_gain = -1, -np.inf
    for slot in range(n_seen):
        other = seen[slot]
        gain = link[other] - row_pull * graph.col_mass[other] - col_pull * graph.row_mass[other]
        if gain > best_gain:
            best, best_gain = other, gain
        while ends[member] == graph.indptr[member + 1]:
            member = np.int64(ring[member])  # type: ignore[assignment]
        graph.indices[ends[member]], graph.weights[ends[member]] = other, link[other]
        ends[member] += 1
        link[other] = 0
    ring[member] = community
    return best, best_gain


@kernel
def merge_sequence(graph: Adjacency, scale: float, labels: Array, k: int, target: int) -> tuple[Array, Array]:
    """The pairs of communities that greedy merging joins until `target` remain, and each merge's gain.

    It stops early when no two are adjacent. Keys are upper bounds that are checked on reaching the top.
    """
    merged = aggregate(graph, labels, k)
    # A merged community's edges stay in its members' slots, which `ring` chains together.
    parent, ring, ends = identity(k), identity(k), merged.indptr[1:].copy()
    link, seen, keys = np.zeros(k), np.empty(k + 1, np.int32), np.empty(k)
    for community in range(k):
        keys[community] = np.inf
    tree = new_tournament(keys)
    pairs, gains = np.empty((k, 2), np.int32), np.empty(k)
    n_merges = 0
    while k - n_merges > target and keys[tree[1]] > -np.inf:
        leader = np.int64(tree[1])
        partner, gain = _best_partner(merged, scale, leader, parent, ring, ends, link, seen)
        set_key(tree, keys, leader, gain)
        if partner < 0 or keys[tree[1]] > gain:
            continue
        pairs[n_merges, 0], pairs[n_merges, 1], gains[n_merges] = leader, partner, gain
        n_merges += 1
        parent[partner] = leader
        ring[leader], ring[partner] = ring[partner], ring[leader]
        merged.row_mass[leader] += merged.row_mass[partner]
        merged.col_mass[leader] += merged.col_mass[partner]
        set_key(tree, keys, partner, -np.inf)
        set_key(tree, keys, leader, np.inf)
    return pairs[:n_merges], gains[:n_merges]


@kernel
def apply_merges(labels: Array, k: int, pairs: Array) -> int:
    """Join the pairs from `merge_sequence`, or the first of them, in place. Returns the new k."""
    parent = identity(k)
    for merge in range(len(pairs) - 1, -1, -1):
        parent[pairs[merge, 1]] = parent[pairs[merge, 0]]
    for node in range(len(labels)):
        labels[node] = parent[labels[node]]
    return renumber(labels)


@kernel
def merge_down(graph: Adjacency, scale: float, labels: Array, k: int, target: int) -> int:
    """Merge the communities 0..k-1 greedily until at most `target` remain. Returns the new k."""
    if k <= target:
        return k
    return apply_merges(labels, k, merge_sequence(graph, scale, labels, k, target)[0])
