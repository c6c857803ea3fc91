import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moeabip import BipartiteGraph, Partition
from moeabip.metrics import barber_modularity, newman_modularity, projection_modularity

from support import built_projection_q, dense_adjacency, dense_barber, igraph_modularity, labelled_graphs


@given(labelled_graphs(), st.sampled_from([0.5, 1.0, 2.0]))
def test_barber_and_newman_match_their_references(case, resolution):
    graph, labels = case
    newman = igraph_modularity(dense_adjacency(graph), labels, resolution)
    assert barber_modularity(graph, labels, resolution) == pytest.approx(
        dense_barber(*case, resolution), abs=1e-12
    )
    assert newman_modularity(graph, labels, resolution) == pytest.approx(newman, abs=1e-12)
    assert Partition(graph, labels).modularity == barber_modularity(graph, labels)


@given(labelled_graphs(), st.sampled_from(["rows", "cols"]))
def test_projection_q_matches_igraph_on_the_built_projection(case, layer):
    assert projection_modularity(*case, layer) == pytest.approx(built_projection_q(*case, layer), abs=1e-12)


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_the_scale_of_the_weights_does_not_matter(women, factor):
    labels, scaled = np.arange(32) % 3, BipartiteGraph(women.biadjacency * factor)
    assert barber_modularity(scaled, labels) == pytest.approx(barber_modularity(women, labels))
    assert projection_modularity(scaled, labels, "rows") == pytest.approx(
        projection_modularity(women, labels, "rows")
    )


def test_a_heavy_edge_beside_light_ones_loses_no_digits():
    graph, labels = BipartiteGraph([[1e12, 0], [1e-6, 1], [0, 1e6], [3e-6, 0]]), np.array([0, 0, 1, 1, 0, 1])
    assert projection_modularity(graph, labels, "rows") == pytest.approx(
        built_projection_q(graph, labels, "rows"), abs=1e-12
    )
