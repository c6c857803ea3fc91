import numpy as np
import pytest
from hypothesis import given

from moeabip.metrics import normalized_modularity

from support import dense_barber, graphs, labelled_graphs


@given(labelled_graphs())
def test_matches_the_dense_formula(case):
    graph, labels = case
    B = graph.to_numpy()
    together = labels[: len(B), None] == labels[len(B) :]
    maximum = 1 - (np.outer(B.sum(1), B.sum(0)) * together).sum() / B.sum() ** 2
    expected = dense_barber(graph, labels) / maximum if maximum > 1e-12 else 0
    assert normalized_modularity(graph, labels) == pytest.approx(expected, abs=1e-9)


@given(graphs())
def test_one_community_scores_zero_and_separate_components_one(graph):
    assert normalized_modularity(graph, graph.degrees > 0) == 0
    several = len(set(graph.components[graph.degrees > 0])) > 1
    assert normalized_modularity(graph, graph.components) == float(several)
