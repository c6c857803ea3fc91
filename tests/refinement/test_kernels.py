from itertools import combinations

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moeabip import BipartiteGraph
from moeabip._compiled import lanes
from moeabip._utils.random import new_stream
from moeabip.refinement.levels import leiden_labels, leiden_pass, louvain_labels, subcommunities
from moeabip.refinement.link_table import open_table
from moeabip.refinement.merging import apply_merges, merge_chain, merge_sequence
from moeabip.refinement.search import ROUGH_PASS, Aims, Children, Goal, improve
from moeabip.refinement.sweep import Rules, sweep

from support import (
    connected_pieces,
    dense_adjacency,
    dense_barber,
    labelled_graphs,
    planted,
    same_grouping,
    seeds,
)


@pytest.mark.parametrize("search", [sweep, leiden_pass])
@given(labelled_graphs(), seeds, st.sampled_from([0.7, 1.0, 1.5]), st.sampled_from([0.0, 1.0]))
def test_the_predicted_gain_is_the_real_gain(search, case, seed, resolution, heat):
    graph, labels = case
    before = dense_barber(graph, labels, resolution)
    gain = search(
        graph._adjacency,
        resolution / graph.total_weight,
        labels,
        Rules(len(labels), heat, 3),
        new_stream(seed),
        None,
    )
    assert gain >= 0 or heat
    assert dense_barber(graph, labels, resolution) - before == pytest.approx(
        gain / graph.total_weight, abs=1e-9
    )


@given(labelled_graphs(max_side=6), seeds)
def test_when_moves_stop_no_move_to_a_neighbor_gains(case, seed):
    graph, labels = case
    stream = new_stream(seed)
    while sweep(graph._adjacency, 1 / graph.total_weight, labels, Rules(len(labels)), stream, None):
        pass
    for node, neighbor in np.argwhere(dense_adjacency(graph)):
        moved = labels.copy()
        moved[node] = labels[neighbor]
        assert dense_barber(graph, moved) <= dense_barber(graph, labels) + 1e-9


@given(labelled_graphs(), seeds)
def test_subcommunities_are_connected_and_inside_communities(case, seed):
    graph, labels = case
    groups, count = subcommunities(graph._adjacency, 1 / graph.total_weight, labels, new_stream(seed))
    assert set(groups) == set(range(count))
    assert same_grouping(groups, connected_pieces(graph, groups))
    assert same_grouping(groups, groups * 100 + labels)


@given(labelled_graphs())
def test_each_merge_is_the_best_adjacent_one(case):
    graph, _ = case
    labels = connected_pieces(*case).astype(np.int32)
    k, adjacency = int(labels.max()) + 1, dense_adjacency(graph)
    pairs, gains = merge_sequence(graph._adjacency, 1 / graph.total_weight, labels, k, 1, None)
    assert k - len(pairs) == graph.n_components
    for step, gain in enumerate(gains):
        now = labels.copy()
        assert apply_merges(now, k, pairs[:step]) == k - step
        assert np.array_equal(merge_chain(labels, k, pairs, np.array([step, 0])), [now, labels])
        adjacent = [
            (a, b) for a, b in combinations(range(k - step), 2) if adjacency[now == a][:, now == b].any()
        ]
        best = max(dense_barber(graph, np.where(now == a, b, now)) for a, b in adjacent)
        assert gain / graph.total_weight == pytest.approx(best - dense_barber(graph, now), abs=1e-9)


@given(labelled_graphs(), seeds, st.integers(1, 5), st.sampled_from([0.0, 0.5]))
def test_improve_keeps_to_the_cap_with_connected_communities(case, seed, cap, heat):
    graph, labels = case
    goal = Goal(graph._adjacency, None, Aims.of_modularity(1 / graph.total_weight))
    settings = (np.array([each]) for each in (ROUGH_PASS, cap, heat, np.inf))
    improve(goal, goal, None, Children(labels[None], *settings, new_stream(seed)[None]), np.array([0]))
    assert labels.max() + 1 == len(set(labels)) <= max(cap, graph.n_components)
    assert same_grouping(labels, connected_pieces(graph, labels))


def test_annealing_draws_from_the_boltzmann_distribution():
    """Two heavy pairs never part, and the last row chooses between them by 2 against 1."""
    graph, stream = BipartiteGraph([[1000, 0], [0, 1000], [2, 1]]), new_stream(0)
    stays = 0
    for _ in range(4000):
        labels = np.array([0, 1, 0, 0, 1], np.int32)
        sweep(graph._adjacency, 0.0, labels, Rules(0, 1.0, 1, greedy_visits=0), stream, None)
        stays += labels[2] == 0
    assert stays / 4000 == pytest.approx(np.e / (1 + np.e), abs=0.03)


def test_annealing_finds_two_planted_communities_from_noise():
    graph, truth = planted(60, 900, 2, mixing=0.1)
    labels = np.random.default_rng(0).integers(0, 2, 120).astype(np.int32)
    sweep(graph._adjacency, 1 / graph.total_weight, labels, Rules(0, 1.0, 30), new_stream(0), None)
    assert same_grouping(labels, truth)


@pytest.mark.parametrize("heat", [0.0, 0.5, 3.0])
@pytest.mark.parametrize("k", [1, 2, 8, 9, 30, 56])
@pytest.mark.parametrize("weights", ["ones", "counts", "real"])
def test_the_table_of_links_changes_no_move(weights, k, heat):
    """Equal weights give many ties, and a high resolution opens communities beyond the table."""
    rng = np.random.default_rng(k)
    cells = {"ones": 1, "counts": rng.integers(1, 4, (60, 70)), "real": rng.lognormal(size=(60, 70))}[weights]
    graph = BipartiteGraph(cells * (rng.random((60, 70)) < 0.1))
    for seed, resolution in enumerate([0.5, 1.0, 1.0, 6.0]):
        start, outcomes = rng.integers(0, k, 130, np.int32), []
        assert open_table(graph._adjacency, start, Rules(0).table_cells).width >= k
        for rules in (Rules(130, heat, 5), Rules(130, heat, 5, table_cells=0)):
            labels, stream = start.copy(), new_stream(seed)
            gain = sweep(graph._adjacency, resolution / graph.total_weight, labels, rules, stream, None)
            outcomes.append((labels.tolist(), gain))
        assert outcomes[0][0] == outcomes[1][0] and outcomes[0][1] == pytest.approx(outcomes[1][1])


@pytest.mark.parametrize(("light", "to_all"), [(1e-13, False), (1.0, True)])
def test_sweeps_that_a_table_would_mislead_keep_none(light, to_all):
    rng = np.random.default_rng(0)
    graph = BipartiteGraph(rng.choice([0, 1, light], (40, 50), p=[0.9, 0.07, 0.03]))
    labels, rules = np.tile(np.arange(90, dtype=np.int32) % 5, (2, 1)), Rules(90, 1.0, 5, to_all=to_all)
    for row, own in zip(labels, (rules, rules._replace(table_cells=0)), strict=True):
        sweep(graph._adjacency, 1 / graph.total_weight, row, own, new_stream(0), None)
    assert np.array_equal(*labels)


@numba.njit
def lane_steps(values, out, lane):
    first, second = lanes.lanes_at(values, 1), lanes.lanes_at(values, 11)
    lanes.put_lanes(out, 0, first + 0.5 * second - lanes.repeated(2.0))
    lanes.put_lanes(out, 8, lanes.without(lanes.higher(first, second), lane))
    lanes.put_lanes(out, 16, lanes.only_where(first, second, 0.5))
    return lanes.highest(first), lanes.bits_above(first, 0.5), lanes.lowest_bit(40 << (lane + 8))


@given(seeds, st.integers(-8, 15))
def test_steps_on_lanes_equal_numpy_s(seed, lane):
    values, out = np.random.default_rng(seed).random(19), np.empty(24)
    first, second, places = values[1:9], values[11:], np.arange(8)
    assert lane_steps(values, out, lane) == (first.max(), sum(2 ** places[first > 0.5]), lane + 11)
    assert np.array_equal(out[:8], first + 0.5 * second - 2)
    assert np.array_equal(out[8:16], np.where(places == lane, -np.inf, np.maximum(first, second)))
    assert np.array_equal(out[16:], np.where(second > 0.5, first, -np.inf))


@pytest.mark.parametrize("method", [louvain_labels, leiden_labels])
def test_the_driver_finds_planted_communities_from_single_nodes(method):
    graph, truth = planted(300, 6000, 6, mixing=0.1)
    labels = method(graph._adjacency, 1 / graph.total_weight, new_stream(0))
    assert same_grouping(labels, truth) and labels.max() == 5
