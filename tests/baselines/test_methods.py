from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.sparse.csgraph import connected_components

import moeabip
from moeabip import InputError, baselines

from support import (
    dense_adjacency,
    dense_barber,
    graphs,
    igraph_modularity,
    planted,
    same_grouping,
    seeds,
    shared,
)

HIERARCHICAL = ["fast_greedy", "walktrap", "edge_betweenness", "dual_projection"]


@pytest.mark.parametrize("name", ["brim", "brim_search", "lpawb_plus", "dirt_lpawb_plus"])
@given(graph=graphs(6), seed=seeds)
def test_no_vertex_has_a_better_label(name, graph, seed):
    found = baselines.METHODS[name](graph, seed)
    for vertex in range(graph.n_vertices):
        for label in range(found.n_communities):
            moved = found.labels.copy()
            moved[vertex] = label
            assert dense_barber(graph, moved) <= found.modularity + 1e-9


@pytest.mark.parametrize("name", ["lpawb_plus", "louvain_barber"])
@given(graph=graphs(), seed=seeds)
def test_no_merge_raises_q(name, graph, seed):
    found = baselines.METHODS[name](graph, seed)
    for first, second in combinations(range(found.n_communities), 2):
        assert (
            dense_barber(graph, np.where(found.labels == first, second, found.labels))
            <= found.modularity + 1e-9
        )


@given(graphs(), seeds)
def test_brim_and_dirt_improve_on_their_starts(graph, seed):
    assert baselines.brim(graph, seed).modularity >= baselines.leiden(graph, seed).modularity - 1e-9
    assert (
        baselines.dirt_lpawb_plus(graph, seed).modularity
        >= baselines.lpawb_plus(graph, seed).modularity - 1e-9
    )


def test_lpawb_plus_recovers_many_communities():
    graph, labels = planted(7500, 150_000, 150, mixing=0.1)
    assert same_grouping(baselines.lpawb_plus(graph).labels, labels)


def test_published_modularity_is_matched():
    brim, lpa, unmerged, dirt = [], [], [], []
    for record in pd.read_csv(shared("records.csv")).query("weighted == 1").itertuples():
        graph = moeabip.read(shared(f"webs/{record.web}.csv"))
        brim.append(np.median([baselines.brim(graph, s).modularity for s in range(5)]) - record.condor_median)
        for merge, gaps in ((True, lpa), (False, unmerged)):
            best = max(baselines.lpawb_plus(graph, s, merge=merge).modularity for s in range(10))
            gaps.append(best - record.published_lpawb_plus)
        dirt.append(baselines.dirt_lpawb_plus(graph).modularity - record.published_lpawb_plus)
    assert np.abs(brim).mean() <= 0.003
    # The published values are those of propagation alone, to their six decimals. Merges only add to them.
    assert np.abs(unmerged).max() <= 1e-6
    assert min(lpa) >= -1e-6
    assert min(dirt) >= -0.003


@pytest.mark.parametrize("name", HIERARCHICAL)
@given(graph=graphs(7))
def test_cuts_are_nested_and_the_default_is_the_best(name, graph):
    method, ks = baselines.METHODS[name], range(1, graph.n_vertices + 2)
    cuts = baselines.cuts(method, graph, ks)
    finest = cuts[-1].n_communities if name == "dual_projection" else graph.n_vertices
    assert [cut.n_communities for cut in cuts] == np.clip(ks, graph.n_components, finest).tolist()
    assert cuts[2] == method(graph, k=3) == baselines.cuts(name, graph, [3])[0]
    for coarse, fine in pairwise(cuts):
        assert len(set(zip(coarse.labels, fine.labels, strict=True))) == fine.n_communities

    def score(cut):
        return (
            cut.modularity
            if name == "dual_projection"
            else igraph_modularity(dense_adjacency(graph), cut.labels)
        )

    assert score(method(graph)) == pytest.approx(max(map(score, cuts)), abs=1e-9)


@given(graphs())
def test_dual_projection_merges_the_pair_nearest_on_average(graph):
    cuts = baselines.cuts("dual_projection", graph, range(graph.n_components, graph.n_vertices + 1))
    assert not set(cuts[-1].row_labels) & set(cuts[-1].col_labels)
    members = np.eye(cuts[-1].n_communities)[cuts[-1].labels]
    distance = 1 / (1 + members.T @ dense_adjacency(graph) @ members / graph.biadjacency.data.mean())
    for coarse, fine in pairwise(cuts):
        leaves = members.T @ np.eye(fine.n_communities)[fine.labels] > 0
        average = leaves.T @ distance @ leaves / np.outer(leaves.sum(axis=0), leaves.sum(axis=0))
        np.fill_diagonal(average, np.inf)
        home = coarse.labels[np.unique(fine.labels, return_index=True)[1]]
        assert coarse == fine or average[home[:, None] == home].min() == pytest.approx(average.min())


def test_edge_betweenness_cuts_the_light_edges_of_a_ring():
    ring = 9 * np.eye(3) + np.roll(np.eye(3), 1, axis=1)
    assert baselines.edge_betweenness(ring, k=3).labels.tolist() == [0, 1, 2, 0, 1, 2]


def test_cuts_refuses_bad_arguments(women):
    with pytest.raises(InputError, match="fast_greedy"):
        baselines.cuts(baselines.brim, women, [2])
    with pytest.raises(InputError, match="ks is 2"):
        baselines.cuts("walktrap", women, 2)


@given(graphs(6))
def test_link_clustering_matches_the_definition(graph):
    A = dense_adjacency(graph)
    edges = [set(edge) for edge in np.argwhere(np.triu(A)).tolist()]
    profiles = A + np.diag(A.sum(1) / np.maximum(graph.degrees, 1))
    similarity = np.full((len(edges), len(edges)), -1.0)
    for (e, first), (f, second) in combinations(enumerate(edges), 2):
        if first & second:
            a, b = profiles[list(first ^ second)]
            similarity[e, f] = round(a @ b / (a @ a + b @ b - a @ b), 12)
    best_density = -1
    for level in [2, *np.unique(similarity[similarity >= 0])[::-1]]:
        k, labels = connected_components(similarity >= level, directed=False)
        clusters = [set().union(*(edges[e] for e in np.flatnonzero(labels == c))) for c in range(k)]
        sizes = zip(np.bincount(labels), map(len, clusters), strict=True)
        density = sum(m * (m - n + 1) / (n - 2) / (n - 1) for m, n in sizes if n > 2)
        if density >= best_density - 1e-12:
            best_density, best = density, clusters
    best += [{vertex} for vertex in np.flatnonzero(graph.degrees == 0)]
    assert baselines.link_clustering(graph) == sorted(best, key=sorted)
