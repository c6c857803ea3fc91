import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from moeabip import BipartiteGraph, Graph, InputError, Partition
from moeabip.graph.adjacency import aggregate, aggregate_in_pieces, split_disconnected
from moeabip.graph.numbering import intersect

from support import connected_pieces, dense_adjacency, labelled_graphs, same_grouping


def test_names_weights_and_empty_vertices_are_kept():
    graph = BipartiteGraph.from_biadjacency([[2, 0, 0], [0, 0, 0], [1, 0, 4]], "abc", ["a", "y", 7])
    assert (graph.row_names, graph.col_names) == (("a", "b", "c"), ("a", "y", "7"))
    assert (graph.n_edges, graph.total_weight, graph.n_components) == (3, 7, 3)
    assert graph.strengths.tolist() == [2, 0, 5, 3, 0, 4]
    assert graph.unweighted().total_weight == 3


def test_repeated_entries_add_and_zeros_are_no_edges():
    graph = BipartiteGraph(sparse.coo_array(([1, 2, 0], ([0, 0, 1], [1, 1, 0]))))
    assert graph.n_edges == 1
    assert graph.biadjacency.toarray().tolist() == [[0, 3], [0, 0]]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, -1]], "row 0, col 1"),
        ([[1, np.nan]], "finite"),
        ([[np.inf]], "finite"),
        ([[1, None]], "finite"),
        ([[0, 0]], "no edges"),
        (np.zeros((0, 3)), "no edges"),
        ([1, 2], "2-D"),
        ([["a"]], "not a table of numbers"),
        ([[1j]], "not a table of numbers"),
        ([[1, 2], [3]], "not a table of numbers"),
        ([[1e308, 1e308]], "rescale"),
        (sparse.coo_array(([2, -1], ([0, 0], [0, 0]))), "not negative"),
    ],
)
def test_bad_matrices_are_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        BipartiteGraph.from_biadjacency(matrix)


@pytest.mark.parametrize(("names", "message"), [(["a"], "one name each"), (["a", "a"], "more than once")])
def test_bad_names_are_refused(names, message):
    with pytest.raises(InputError, match=message):
        BipartiteGraph([[1], [1]], names)


def test_graphs_and_partitions_cannot_change():
    source = sparse.csr_array(np.eye(2))
    graph = BipartiteGraph(source)
    partition = pickle.loads(pickle.dumps(Partition(graph, [0, 1, 0, 1])))
    source.data[:] = 9
    graph.biadjacency.resize((5, 5))
    for array in (graph.biadjacency.data, partition.graph.biadjacency.indices, partition.row_labels):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError, match="immutable"):
        graph.n_rows = 3
    assert graph == partition.graph == BipartiteGraph(np.eye(2))
    assert graph.biadjacency.shape == (2, 2)
    assert copy.deepcopy(graph) is graph


def test_partitions_number_any_labels_by_first_appearance():
    graph = BipartiteGraph(np.eye(2))
    partition = Partition(graph, [70, -3, 70, 5])
    assert (partition.row_labels.tolist(), partition.col_labels.tolist()) == ([0, 1], [0, 2])
    assert partition == Partition(graph, list("xyxz"))
    for labels, message in (([0, 1], "one label per vertex"), ([0, 1, np.nan, 0], "missing")):
        with pytest.raises(InputError, match=message):
            Partition(graph, labels)


def test_a_loop_counts_once_in_the_total_and_twice_in_strength():
    graph = Graph([[3, 1], [1, 0]])
    assert (graph.total_weight, graph.strengths.tolist(), graph.n_edges) == (4, [7, 1], 2)
    assert Partition(graph, [0, 1]).modularity == pytest.approx(3 / 4 - (7 / 8) ** 2 - (1 / 8) ** 2)
    with pytest.raises(InputError, match="not symmetric"):
        Graph([[0, 1], [0, 0]])


@pytest.mark.parametrize("n_pieces", [3, 16])
@given(labelled_graphs())
def test_aggregating_in_pieces_gives_the_same_arrays(n_pieces, case):
    (graph, labels), k = case, int(case[1].max()) + 1
    found = aggregate_in_pieces(graph._adjacency, labels, k, n_pieces)
    expected = aggregate(graph._adjacency, labels, k)
    assert all(a.dtype == b.dtype and np.array_equal(a, b) for a, b in zip(found, expected, strict=True))


@given(labelled_graphs())
def test_aggregate_is_the_matrix_product(case):
    graph, labels = case
    members = np.eye(labels.max() + 1)[labels]
    expected = members.T @ dense_adjacency(graph) @ members
    np.fill_diagonal(expected, 0)
    assert np.allclose(aggregate(graph._adjacency, labels, len(expected)).to_matrix().toarray(), expected)


@given(labelled_graphs())
def test_splitting_and_intersecting_match_references(case):
    graph, labels = case
    other, pieces = labels[::-1].copy(), labels.copy()
    assert same_grouping(intersect(labels, other), labels * 100 + other)
    assert split_disconnected(graph._adjacency, pieces) == pieces.max() + 1
    assert same_grouping(pieces, connected_pieces(graph, labels))


@pytest.mark.parametrize(("n_rows", "n_cols", "count"), [(3, 200, 900), (40, 30, 500), (3000, 4000, 250_000)])
def test_assembly_matches_scipy_on_long_lists_and_repeats(n_rows, n_cols, count):
    rng = np.random.default_rng(0)
    entries = sparse.coo_array(
        (rng.random(count), (rng.integers(0, n_rows, count), rng.integers(0, n_cols, count)))
    )
    graph, expected = BipartiteGraph(entries), entries.tocsr()
    symmetric = graph._adjacency.to_matrix()
    assert np.array_equal(graph.biadjacency.indices, expected.indices)
    assert np.allclose(graph.biadjacency.data, expected.data)
    assert symmetric.has_canonical_format
    assert (symmetric != symmetric.T).nnz == 0
    assert np.allclose(graph.strengths, symmetric.sum(axis=1))
