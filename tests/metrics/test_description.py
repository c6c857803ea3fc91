from math import comb, factorial, log

import numpy as np
import pytest
from hypothesis import given

from moeabip import BipartiteGraph
from moeabip.metrics import description_length, murata_modularity

from support import labelled_graphs


def exact_length(B, rows, cols):
    """The model's probabilities with whole numbers, for a connected 0/1 matrix."""
    names = sorted({*rows, *cols})
    k, m = len(names), int(B.sum())
    inside = int((B * (rows[:, None] == cols)).sum())
    length = inside * log(k) - log(factorial(inside) * factorial(m - inside) * factorial(k))
    if k > 1:
        length += (m - inside) * log(k * (k - 1)) + log(m + 1)
    for labels, degrees in ((rows, B.sum(1).astype(int)), (cols, B.sum(0).astype(int))):
        length += log(factorial(len(labels)) * comb(k + len(labels) - 1, len(labels)))
        length -= sum(log(factorial(degree)) for degree in degrees)
        for name in set(labels):
            size, total = int((labels == name).sum()), int(degrees[labels == name].sum())
            length += log(factorial(total) * comb(size + total - 1, total)) - log(factorial(size))
    return length


@given(labelled_graphs())
def test_description_length_adds_up_the_components_exact_lengths(case):
    graph, labels = case[0].unweighted(), case[1]
    B, (rows, cols) = graph.to_numpy(), np.split(labels, [graph.n_rows])
    expected = 0
    for component in np.unique(graph.components[graph.degrees > 0]):
        in_rows, in_cols = np.split(graph.components == component, [graph.n_rows])
        expected += exact_length(B[in_rows][:, in_cols], rows[in_rows], cols[in_cols])
    assert description_length(graph, labels) == pytest.approx(expected, abs=1e-8)


@given(labelled_graphs())
def test_the_unit_of_the_weights_does_not_matter(case):
    graph, labels = case
    assert description_length(BipartiteGraph(graph.biadjacency * 37.5), labels) == pytest.approx(
        description_length(*case), abs=1e-8
    )


@given(labelled_graphs())
def test_murata_matches_its_formula(case):
    graph, labels = case
    members = np.eye(labels.max() + 1)[labels]
    e = members[: graph.n_rows].T @ graph.to_numpy() @ members[graph.n_rows :] / (2 * graph.total_weight)
    values = e - np.outer(e.sum(1), e.sum(0))
    expected = sum(
        v[np.isclose(w, w.max(), rtol=1e-12, atol=0)].max()
        for E, V in ((e, values), (e.T, values.T))
        for w, v in zip(E, V, strict=True)
        if w.any()
    )
    assert murata_modularity(graph, labels) == pytest.approx(expected)
