import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse

from moeabip import BipartiteGraph, InputError, Partition, detect
from moeabip.graph.convert import as_bipartite
from moeabip.metrics import newman_modularity
from moeabip.problems import BarberProblem

from support import graphs, labelled_graphs


@pytest.mark.parametrize("convert", ["to_igraph", "to_networkx", "to_pandas"])
@given(graphs())
def test_a_graph_survives_each_library(convert, graph):
    assert as_bipartite(getattr(graph, convert)()) == graph
    assert as_bipartite(graph.to_pandas("edges")) == graph


def test_detect_and_the_problems_take_other_libraries_objects(women):
    others = [
        nx.davis_southern_women_graph(),
        women.to_igraph(),
        women.to_pandas(),
        women.to_numpy(),
        sparse.csc_matrix(women.to_numpy()),
    ]
    expected = detect(women, preset="fast").select().labels
    for other in others:
        assert np.array_equal(detect(other, preset="fast").select().labels, expected)
        assert BarberProblem(other).graph.shape == (18, 14)


def test_a_square_matrix_is_rows_by_cols():
    assert as_bipartite(np.ones((3, 3))).shape == (3, 3)
    with pytest.warns(UserWarning, match="one-mode"):
        assert as_bipartite(1 - np.eye(3)).shape == (3, 3)


def test_only_a_connected_graph_is_colored():
    assert as_bipartite(nx.path_graph(5)).row_names == ("0", "2", "4")
    for network in (nx.Graph([(0, 1), (2, 3)]), igraph.Graph([(0, 1), (2, 3)])):
        with pytest.raises(InputError, match="disconnected"):
            as_bipartite(network)
    assert BipartiteGraph.from_networkx(nx.Graph([(0, 1), (2, 3)]), rows=[1, 2]).col_names == ("0", "3")
    with pytest.raises(InputError, match="within one side"):
        as_bipartite(nx.cycle_graph(3))


def test_interleaved_sides_and_opposite_arcs():
    network = igraph.Graph(4, [(0, 1), (1, 0), (2, 1)], directed=True, edge_attrs={"visits": [1, 2, 4]})
    network.vs["kind"], network.vs["name"] = ["plant", "bee", "plant", "bee"], list("wxyz")
    graph = BipartiteGraph.from_igraph(network, side_attribute="kind", weight="visits")
    assert (graph.row_names, graph.col_names, graph.to_numpy().tolist()) == (
        ("x", "z"),
        ("w", "y"),
        [[3, 4], [0, 0]],
    )
    for options in (
        {"side_attribute": "name"},
        {"side_attribute": "absent"},
        {"side_attribute": "kind", "weight": "absent"},
    ):
        with pytest.raises(InputError, match="attribute"):
            BipartiteGraph.from_igraph(network, **options)


def test_frames_as_users_have_them():
    edges = pd.DataFrame({"plant": ["a", "b", "a"], "bee": ["a", "a", "a"], "Count": [1, 2, 3]})
    assert as_bipartite(edges).to_numpy().tolist() == [[4], [2]]
    assert as_bipartite(edges[["plant", "bee"]]).total_weight == 3
    assert as_bipartite(pd.crosstab(edges.Count, edges.plant)).row_names == ("1", "2", "3")
    unindexed = pd.DataFrame([["a", 1, 0, 2, 0], ["b", 0, 1, 0, 1]], columns=list("nwxyz"))
    assert as_bipartite(unindexed) == BipartiteGraph.from_biadjacency(unindexed.set_index("n"))


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"a": ["x", "x"], "b": ["y", "z"], "kg": [1, 2], "cm": [3, 4]}), "weight_column='kg'"),
        (
            pd.DataFrame({"p": [1, 2, "many"]}, index=["x", "y", "z"]),
            r"'many' at line 4 \(which starts with 'z'\), column 'p'",
        ),
        (pd.DataFrame({"row": ["x"], "col": ["y"], "weight": [-1]}), "is negative"),
        ("web.csv", "moeabip.read"),
    ],
)
def test_unclear_input_names_its_cure(frame, message):
    with pytest.raises(InputError, match=message):
        as_bipartite(frame)


@given(labelled_graphs())
def test_a_partition_converts(case):
    partition = Partition(*case)
    newman = newman_modularity(*case)
    assert partition.to_pandas().community.tolist() == partition.labels.tolist()
    assert partition.to_pandas().layer.tolist().count("row") == case[0].n_rows
    assert partition.to_igraph().modularity == pytest.approx(newman, abs=1e-9)
    assert nx.community.modularity(case[0].to_networkx(), partition.to_sets()) == pytest.approx(
        newman, abs=1e-9
    )


def test_sets_hold_plain_names_where_they_differ():
    assert Partition(BipartiteGraph(np.eye(2), "ab", "xy"), [0, 1, 0, 1]).to_sets() == [
        {"a", "x"},
        {"b", "y"},
    ]
