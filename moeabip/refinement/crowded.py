"""Node moves among so many communities that a value for each does not fit the cache.

Links are added up in a small hash table, and a community's masses are read only if its link could win.
"""

import numpy as np

from moeabip._compiled import Array, empty, kernel, zeros
from moeabip._random import visiting_order
from moeabip.graph.adjacency import Adjacency, fetch_ahead

# A community is not priced if it could beat the best by less than this share of its link.
_NEAR = 0.01
_SLOTS_PER_EDGE, _HASH = 4, 0x9E3779B1


@kernel
def _slot_mask(n_edges: int) -> int:
    mask = 15
    while mask < _SLOTS_PER_EDGE * n_edges:
        mask += mask + 1
    return mask


@kernel
def crowded_sweep(graph: Adjacency, scale: float, labels: Array, k: int, stream: Array) -> int:
    """Move each node once, to about its best of the communities 0..k-1. Returns how many moved."""
    n, masses, degree = len(labels), zeros(2 * k, np.float64), 0
    for node in range(n):
        masses[2 * np.int64(labels[node])] += graph.row_mass[node]
        masses[2 * np.int64(labels[node]) + 1] += graph.col_mass[node]
        degree = max(degree, np.int64(graph.indptr[node + 1] - graph.indptr[node]))  # type: ignore[assignment]
    keys, links = empty(_slot_mask(degree) + 1, np.int32), zeros(_slot_mask(degree) + 1, np.float64)
    seen, order, n_moved = empty(degree + 1, np.uint32), visiting_order(stream, n), 0
    for place in range(n):
        fetch_ahead(graph, order, place, n, labels)
        node = order[place]
        own, first, stop = np.int64(labels[node]), graph.indptr[node], graph.indptr[node + 1]
        mask, n_seen, own_link = np.uint64(_slot_mask(np.int64(stop - first))), 0, 0.0
        for edge in range(first, stop):
            label = labels[graph.indices[edge]]
            if label == own:
                own_link += graph.weights[edge]
                continue
            slot = (np.uint64(label) * np.uint64(_HASH) >> np.uint64(16)) & mask
            while links[slot] != 0 and keys[slot] != label:
                slot = (slot + np.uint64(1)) & mask
            seen[np.uint32(n_seen)] = slot
            n_seen += links[slot] == 0
            keys[slot] = label
            links[slot] += graph.weights[edge]
        # The strongest link goes first, so that it rules out most of the others.
        top = 0
        for index in range(n_seen):
            top = index if links[seen[index]] > links[seen[top]] else top
        seen[0], seen[top] = seen[top], seen[0]
        row_mass, col_mass = graph.row_mass[node], graph.col_mass[node]
        row_pull, col_pull = scale * row_mass, scale * col_mass
        masses[2 * own] -= row_mass
        masses[2 * own + 1] -= col_mass
        best, best_value = own, own_link - row_pull * masses[2 * own + 1] - col_pull * masses[2 * own]
        for index in range(n_seen):
            link, other = links[seen[index]], np.int64(keys[seen[index]])
            links[seen[index]] = 0
            if (1 - _NEAR) * link > best_value:
                value = link - row_pull * masses[2 * other + 1] - col_pull * masses[2 * other]
                if value > best_value:
                    best, best_value = other, value
        masses[2 * best] += row_mass
        masses[2 * best + 1] += col_mass
        labels[node] = best
        n_moved += best != own
    return n_moved
