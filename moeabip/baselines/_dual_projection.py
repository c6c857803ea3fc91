"""The dual-projection method, "ML" in the multi-objective paper."""

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._random import Seed
from moeabip.baselines._dendrogram import Dendrogram, checked_k
from moeabip.baselines._graphs import two_layers
from moeabip.baselines._igraph import matrix_network, seeded
from moeabip.graph import Partition
from moeabip.graph.convert import GraphLike
from moeabip.refinement.merging import merge_sequence


def dual_projection(graph: GraphLike, seed: Seed = 0, *, k: int | None = None) -> Partition:
    """Run Louvain on each projection, then keep merging the two communities with most weight between them.

    The cut is the one nearest to `k` communities, or else the one with the highest Barber's Q. Both
    projections are built, so time and memory grow with the sum of the squared degrees.

    >>> dual_projection([[2, 1, 0], [0, 0, 3]])
    Partition(k=2, modularity=0.500000)
    """
    k = checked_k(k)
    return dual_projection_dendrogram(graph, seed).cut(k)


def dual_projection_dendrogram(graph: GraphLike, seed: Seed) -> Dendrogram:
    graph = two_layers(graph, "The dual projection")
    matrix = graph.biadjacency / graph.biadjacency.data.max()
    with seeded(seed):
        rows, cols = _projection_labels(matrix), _projection_labels(matrix.T)
    leaves = np.concatenate([rows, cols + rows.max() + 1]).astype(np.int32)
    # Without a null model, the gain of a merge is the weight between the two communities.
    pairs = merge_sequence(graph._adjacency, 0.0, leaves, int(leaves.max()) + 1, 1)[0]
    return Dendrogram(graph, leaves, pairs, graph._adjacency)


def _projection_labels(matrix: sparse.csr_array) -> Array:
    projection = matrix_network(sparse.triu(matrix @ matrix.T, k=1))
    return np.array(projection.community_multilevel(weights="weight").membership)
