"""A graph as a table whose order depends on its content alone."""

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip.graph import BipartiteGraph
from moeabip.graph.followers import layer_slices

_ROUNDS = 3


def table_of(graph: BipartiteGraph, layer: str) -> tuple[sparse.csr_array, Array]:
    """A matrix with a row for each vertex of the layer that has edges, and the vertex of each row.

    Rows and cols are sorted by a hash of their surroundings. So a random half of the rows is the same half,
    whatever the order of the user's table, and whatever empty rows it has.
    """
    matrix = graph.biadjacency if layer == "rows" else sparse.csr_array(graph.biadjacency.T)
    of_cols = np.zeros(matrix.shape[1], np.uint64)
    ranks = _coded(matrix)
    for _ in range(_ROUNDS):
        of_rows = ranks @ _mixed(of_cols)
        of_cols = ranks.T @ _mixed(of_rows)
    own, others = layer_slices(graph, layer)
    rows, cols = (
        order[graph.degrees[side][order] > 0]
        for order, side in (
            (np.argsort(of_rows, kind="stable"), own),
            (np.argsort(of_cols, kind="stable"), others),
        )
    )
    return sparse.csr_array(matrix[rows][:, cols].sorted_indices()), own.start + rows


def row_hashes(matrix: sparse.csr_array) -> Array:
    """A number for each row that only its copies share."""
    return _coded(matrix) @ _mixed(np.arange(matrix.shape[1], dtype=np.uint64))


def _coded(matrix: sparse.csr_array) -> sparse.csr_array:
    """An odd number in place of each weight, by its rank, so that the unit does not matter."""
    values = np.unique(matrix.data)
    codes = _mixed(np.arange(len(values), dtype=np.uint64)) | np.uint64(1)
    return sparse.csr_array(
        (codes[np.searchsorted(values, matrix.data)], matrix.indices, matrix.indptr), matrix.shape
    )


def _mixed(bits: Array) -> Array:
    for _ in range(2):
        bits = (bits + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(29)
    return bits
