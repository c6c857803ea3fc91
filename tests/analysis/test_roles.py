import numpy as np
import pytest
from hypothesis import given

from moeabip import BipartiteGraph, InputError, Partition
from moeabip.analysis import roles

from support import dense_adjacency, dense_barber, labelled_graphs


@given(labelled_graphs())
def test_roles_match_the_formulas(case):
    graph, labels = case
    table, A = roles(Partition(graph, labels)), dense_adjacency(graph)
    inside = (A * (labels[:, None] == labels)).sum(1)
    is_row = np.arange(len(A)) < graph.n_rows
    for vertex, line in table.iterrows():
        if not A[vertex].any():
            assert (line.c, line.z, line.contribution, line.role) == (0, 0, 0, "peripheral")
            continue
        peers = inside[(labels == labels[vertex]) & (is_row == is_row[vertex]) & A.any(1)]
        z = (inside[vertex] - peers.mean()) / peers.std() if peers.std() > 1e-9 else 0
        c = 1 - ((np.bincount(labels, A[vertex]) / A[vertex].sum()) ** 2).sum()
        assert (line.c, line.z) == pytest.approx((c, z), abs=1e-9)
    halves = [table.contribution[side].sum() for side in (is_row, ~is_row)]
    assert halves == pytest.approx([dense_barber(graph, labels) / 2] * 2, abs=1e-12)


def test_all_four_roles():
    matrix = np.zeros((30, 8))
    matrix[:, 0] = 1
    matrix[:2, :6] = 1
    matrix[0, 6:], matrix[2, 6:] = 6, 1
    table = roles(Partition(BipartiteGraph(matrix), [0] * 36 + [1, 2]))
    assert table.role[:4].tolist() == ["network hub", "module hub", "connector", "peripheral"]


def test_rounding_is_not_spread():
    graph = BipartiteGraph([[0.1, 0.2], [0.3, 0], [0.3, 0]])
    assert roles(Partition(graph, [0] * 5)).z[:3].tolist() == [0, 0, 0]


def test_needs_a_partition(women):
    with pytest.raises(InputError, match="Partition"):
        roles(women)
