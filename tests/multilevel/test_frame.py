from functools import partial

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from moeabip import Graph, InputError, Partition
from moeabip.multilevel import HEM, GMb, coarsen
from moeabip.multilevel.frame import solve_multilevel
from moeabip.refinement import KK, RFG, LeidenRefiner, Refiner, RSim


def fast_greedy(graph):
    network = igraph.Graph.Weighted_Adjacency(graph.adjacency.toarray(), mode="upper")
    return network.community_fastgreedy(weights="weight")


def leiden(graph, seed):
    return LeidenRefiner().refine(graph, np.arange(graph.n_vertices), seed)


@pytest.fixture(scope="module")
def karate():
    return Graph(nx.to_scipy_sparse_array(nx.karate_club_graph(), weight=None))


@pytest.fixture(scope="module")
def hierarchy(women):
    return coarsen(women, GMb(), levels=2)


@pytest.mark.parametrize("refiner", [RSim("cn"), RFG(), KK(), LeidenRefiner()], ids=repr)
def test_the_rsim_papers_pipeline_improves_on_no_refinement(karate, refiner):
    def mean_quality(refiner):
        run = partial(solve_multilevel, karate, fast_greedy, HEM(), refiner=refiner, levels=2)
        return np.mean([run(seed=seed).modularity for seed in range(20)])

    assert mean_quality(refiner) > mean_quality(None) > 0


def test_projection_keeps_the_solvers_modularity(karate):
    hierarchy = coarsen(karate, HEM(), levels=2)
    clustering = fast_greedy(hierarchy.coarsest).as_clustering()
    for solution in (clustering, clustering.membership, Partition(hierarchy.coarsest, clustering.membership)):
        result = solve_multilevel(hierarchy, lambda _, solution=solution: solution)
        assert result.graph is karate
        assert result.modularity == pytest.approx(clustering.modularity)


def test_a_hierarchy_stands_in_for_its_graph(women):
    run = partial(solve_multilevel, solver=leiden, refiner=KK(), seed=3)
    assert run(women, matcher=GMb(), levels=2) == run(coarsen(women, GMb(), levels=2, seed=3))


def test_each_level_refines_the_projection_of_the_one_before(hierarchy):
    calls = []

    class Recorder(Refiner):
        def refine(self, graph, labels, seed=0):
            calls.append((Partition(graph, labels), RFG().refine(graph, labels)))
            return calls[-1][1]

    result = solve_multilevel(hierarchy, leiden, refiner=Recorder())
    assert [before.graph for before, _ in calls] == [hierarchy.graphs[1], hierarchy.graphs[0]]
    assert calls[1][0] == Partition(hierarchy.graphs[0], calls[0][1].labels[hierarchy.successors[0]])
    assert result == calls[1][1]
    assert result == solve_multilevel(hierarchy, leiden, refiner=lambda g, x: RFG().refine(g, x).labels)


def test_a_graph_that_cannot_shrink_is_still_refined(women):
    flat = coarsen(women, GMb(), min_vertices=100)
    assert flat.n_levels == 0
    result = solve_multilevel(flat, lambda graph: range(graph.n_vertices), refiner=RFG())
    assert result == RFG().refine(women, range(women.n_vertices))


def test_a_solver_gets_a_seed_only_if_it_asks(hierarchy):
    seen = []

    def seeded(graph, seed=None):
        seen.append(seed)
        return graph.components

    solve_multilevel(hierarchy, seeded, seed=7)
    solve_multilevel(hierarchy, partial(seeded, seed=5), seed=7)
    solve_multilevel(hierarchy, lambda graph, **options: seeded(graph, **options), seed=7)
    solve_multilevel(hierarchy, seeded, seed=np.random.default_rng(0))
    assert seen[:3] == [7, 5, None]
    assert type(seen[3]) is int


def test_overlapping_and_fuzzy_results_keep_their_kind(women, hierarchy):
    n, holder = hierarchy.coarsest.n_vertices, hierarchy.successors[1][hierarchy.successors[0]]
    fuzzy = np.random.default_rng(0).dirichlet([1, 1, 1], n)
    sets = [set(np.flatnonzero(column > 0.3).tolist()) for column in fuzzy.T]
    expected = [set(np.flatnonzero(column > 0.3).tolist()) for column in fuzzy[holder].T]
    solutions = [fuzzy, sparse.csr_array(fuzzy > 0.3), sets, igraph.VertexCover(igraph.Graph(n), sets)]
    results = [solve_multilevel(hierarchy, lambda _, each=each: each) for each in solutions]
    assert list(map(type, results)) == list(map(type, solutions))
    assert np.array_equal(results[0], fuzzy[holder])
    assert np.array_equal(results[1].toarray(), fuzzy[holder] > 0.3)
    assert results[2] == list(map(set, results[3])) == expected
    assert results[3].graph.ecount() == women.n_edges
    for each in solutions:
        with pytest.raises(InputError, match="cannot be refined"):
            solve_multilevel(hierarchy, lambda _, each=each: each, refiner=RFG())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "leiden"}, "solver is 'leiden'"),
        ({"solver": lambda graph: None}, "solver returned a NoneType"),
        ({"solver": lambda graph: [0, 1]}, "one label per vertex"),
        ({"refiner": RFG}, "give an instance"),
        ({"refiner": lambda graph, labels: None}, "refiner must return"),
        ({"levels": 1}, "coarsened already"),
    ],
)
def test_bad_input_names_its_cause(hierarchy, options, cause):
    with pytest.raises(InputError, match=cause):
        solve_multilevel(hierarchy, **{"solver": leiden, **options})
