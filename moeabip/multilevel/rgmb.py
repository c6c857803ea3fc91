"""Random greedy matching for bipartite graphs."""

from dataclasses import dataclass

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip.graph.labels import identity
from moeabip.multilevel.two_hop import TwoHop, TwoHopMatcher, best_partner


@kernel
def pairs_in_order(paths: TwoHop, budget: int) -> Array:
    """Labels of up to `budget` pairs: each free vertex in turn takes its best free partner."""
    n = len(paths.indptr) - 1
    labels, free = identity(n), identity(n)
    score, seen = np.zeros(n), np.empty(n, np.int32)
    for vertex in range(n):
        if budget > 0 and free[vertex] >= 0:
            partner = best_partner(paths, vertex, free, score, seen)[0]
            if partner >= 0:
                labels[partner], free[vertex], free[partner] = vertex, -1, -1
                budget -= 1
    return labels


@dataclass(frozen=True, kw_only=True)
class RGMb(TwoHopMatcher):
    """Visit a layer in random order, and merge each free vertex with its most similar free one.

    `similarity` and `hub_limit` are those of `GMb`.

    Valejo, Oliveira, Filho and Lopes, Knowledge-Based Systems 151 (2018), Algorithm 4.2.

    >>> from moeabip import BipartiteGraph
    >>> from moeabip.multilevel import coarsen
    >>> coarsen(BipartiteGraph(np.ones((4, 6))), RGMb(similarity="weighted")).coarsest
    BipartiteGraph(2 rows, 3 cols, 6 edges)
    """

    similarity: str = "common"

    def _group(self, paths: TwoHop, vertex_weights: Array, target: int) -> Array:
        return pairs_in_order(paths, len(vertex_weights) - target)
