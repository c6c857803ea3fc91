"""The kernels for terms and limits, against dense references."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from moeabip._utils.random import new_stream
from moeabip.graph.adjacency import Adjacency, aggregate, modularity
from moeabip.graph.base import adjacency_of
from moeabip.refinement.feasibility import Ties, cut_to_fit, glue_ties
from moeabip.refinement.ledger import Extras
from moeabip.refinement.levels import leiden_pass
from moeabip.refinement.merging import apply_merges, merge_sequence
from moeabip.refinement.proposals import propose
from moeabip.refinement.regrouping import Members, keep_largest, split_up_to
from moeabip.refinement.relations import Relation, contract_relations, joined_relations
from moeabip.refinement.search import with_null_model
from moeabip.refinement.sweep import Rules, sweep
from moeabip.refinement.terms import community_totals, contract_terms, join_terms, one_term, sum_of_term

from support import (
    connected_pieces,
    dense_adjacency,
    dense_barber,
    igraph_modularity,
    labelled_graphs,
    same_grouping,
    seeds,
)


def curved(inside, shared, sums, constants):
    return constants[0] * inside / sums[0] + np.sqrt(1 + shared**2) - sums[1] ** 2


class Case:
    """A random term and up to three random relations on a graph, with their dense values."""

    def __init__(self, graph, seed, n_features=5):
        rng, n = np.random.default_rng(seed), graph.n_vertices
        self.graph, self.adjacency = graph, adjacency_of(graph)
        self.sums = np.column_stack([np.ones(n), rng.normal(size=n)])
        # Short and long features, which the ledger keeps in different ways.
        self.profiles = rng.normal(size=(n, n_features)) * (
            rng.random((n, n_features)) < rng.random(n_features)
        )
        self.terms = one_term(curved, self.sums, sparse.csc_array(self.profiles), np.array([1.5]), True)
        # One pulls, one pushes and one has no null model. Each leaves out some nodes.
        self.links, self.relations = [], []
        for coefficient, resolution in [(0.8, 1.0), (-0.6, 1.3), (0.3, 0.0)][: seed % 4]:
            is_in = rng.random(n) < 0.7
            links = np.triu(rng.random((n, n)) * (rng.random((n, n)) < 0.4), 1) * np.outer(is_in, is_in)
            links += links.T
            rows = links.sum(axis=1) * rng.random(n)
            adjacency = Adjacency.from_matrix(sparse.csr_array(links), rows, links.sum(axis=1) - rows)
            self.links.append(links)
            self.relations.append(Relation(adjacency, coefficient, resolution))

    def related(self, labels):
        """The relations' sum, without the constant that each node has alone."""
        together, total = np.equal.outer(labels, labels), 0.0
        for links, (adjacency, coefficient, resolution, *_) in zip(self.links, self.relations, strict=True):
            expected = np.outer(adjacency.row_mass, adjacency.col_mass) * resolution / self.graph.total_weight
            total += coefficient * ((links / 2 - expected) * together).sum()
        return total

    def value(self, labels):
        links, products = dense_adjacency(self.graph), np.triu(self.profiles @ self.profiles.T, 1)
        groups = (np.flatnonzero(labels == label) for label in set(labels))
        return sum(
            curved(
                links[np.ix_(g, g)].sum() / 2, products[np.ix_(g, g)].sum(), self.sums[g].sum(axis=0), [1.5]
            )
            for g in groups
        )

    def extras(self, shares=(0.4, 0.3), apart=(), smallest=1.0, largest=np.inf):
        n = self.graph.n_vertices
        marks = np.zeros((n, 1), np.uint64)
        marks[list(apart)] = 1
        terms = join_terms(np.ones(n), np.ones(n), [self.terms] * len(shares))
        scale = 1 / self.graph.total_weight
        relations = joined_relations(self.relations, self.graph.total_weight)
        coefficients = np.array([each.coefficient for each in self.relations], float)
        weights = np.array(shares, float), coefficients, 0.5, scale
        return Extras(terms, marks, relations, *weights, smallest, largest, np.inf)

    def worth(self, labels):
        """What `extras` with the default shares, and a scale of half the guide's, describe."""
        return (
            0.5 * self.graph.total_weight * dense_barber(self.graph, labels)
            + 0.7 * self.value(labels)
            + self.related(labels)
        )


@given(labelled_graphs(), seeds)
def test_a_term_is_its_dense_value_also_after_contraction(labelled, seed):
    graph, groups = labelled
    case, k = Case(graph, seed), int(groups.max()) + 1
    assert sum_of_term(case.terms, community_totals(case.adjacency, case.terms, groups, k)) == pytest.approx(
        case.value(groups)
    )
    coarse, labels = contract_terms(case.adjacency, case.terms, groups, k), np.arange(k, dtype=np.int32) // 2
    totals = community_totals(aggregate(case.adjacency, groups, k), coarse, labels, k)
    assert sum_of_term(coarse, totals) == pytest.approx(case.value(labels[groups]))


@given(labelled_graphs(), seeds)
def test_contraction_contracts_each_relation(labelled, seed):
    graph, groups = labelled
    case, k = Case(graph, 4 * (seed // 4) + 3), int(groups.max()) + 1
    strands, node_of, kinds, _ = contract_relations(case.extras().relations, groups, k)
    members = np.eye(k)[groups]
    for kind, (links, relation) in enumerate(zip(case.links, case.relations, strict=True)):
        owners = np.eye(k)[node_of] * (kinds == kind)[:, None]
        expected = members.T @ links @ members * (1 - np.eye(k))
        assert owners.sum(axis=0).max(initial=0) <= 1
        assert owners.T @ strands.to_matrix().toarray() @ owners == pytest.approx(expected)
        assert strands.row_mass @ owners == pytest.approx(relation.graph.row_mass @ members)


@given(labelled_graphs(), seeds)
def test_the_gains_stay_right_over_many_annealed_moves(labelled, seed):
    graph, labels = labelled
    case, scale = Case(graph, 4 * (seed // 4) + 3), 0.5 / graph.total_weight
    before = case.worth(labels)
    gain = sweep(case.adjacency, scale, labels, Rules(len(labels), 20.0, 60), new_stream(seed), case.extras())
    assert case.worth(labels) - before == pytest.approx(gain, abs=1e-6)


@pytest.mark.parametrize("search", [sweep, leiden_pass])
@given(labelled_graphs(), seeds)
def test_the_predicted_gain_of_a_mix_is_the_real_gain(search, labelled, seed):
    graph, labels = labelled
    case = Case(graph, seed)
    before, scale = case.worth(labels), 0.5 / graph.total_weight
    gain = search(case.adjacency, scale, labels, Rules(len(labels)), new_stream(seed), case.extras())
    assert gain >= 0
    assert case.worth(labels) - before == pytest.approx(gain, abs=1e-7)


@given(labelled_graphs(), seeds)
def test_the_predicted_gain_of_a_merge_is_the_real_gain(labelled, seed):
    graph, labels = labelled[0], connected_pieces(*labelled).astype(np.int32)
    case, k = Case(graph, seed, n_features=0), int(labels.max()) + 1
    pairs, gains = merge_sequence(case.adjacency, 0.5 / graph.total_weight, labels, k, 1, case.extras())
    before = case.worth(labels)
    assert apply_merges(labels, k, pairs) == graph.n_components
    assert case.worth(labels) - before == pytest.approx(gains.sum(), abs=1e-7)


@given(labelled_graphs(), seeds, st.integers(1, 6))
def test_cutting_reaches_the_limits_and_moves_and_merges_keep_them(labelled, seed, size):
    graph, before = labelled
    case, labels, apart = Case(graph, seed), before.copy(), [0, graph.n_vertices - 1]
    extras, scale = case.extras((), apart, largest=float(size)), 0.5 / graph.total_weight

    def is_within():
        return np.bincount(labels).max() <= size and labels[0] != labels[-1]

    cut_to_fit(case.adjacency, extras, labels, new_stream(seed))
    assert is_within()
    assert same_grouping(labels, connected_pieces(graph, labels))
    assert same_grouping(labels, labels * 100 + before)
    leiden_pass(case.adjacency, scale, labels, Rules(len(labels)), new_stream(seed), extras)
    assert is_within()
    labels = connected_pieces(graph, labels).astype(np.int32)
    k = int(labels.max()) + 1
    apply_merges(labels, k, merge_sequence(case.adjacency, scale, labels, k, 1, extras)[0])
    assert is_within()
    for first, second in combinations(set(labels), 2):
        both = np.isin(labels, [first, second])
        is_adjacent = dense_adjacency(graph)[labels == first][:, labels == second].any()
        assert not is_adjacent or both.sum() > size or both[apart].all()


@given(labelled_graphs(), seeds)
def test_glued_groups_are_connected_and_hold_their_ties(labelled, seed):
    graph, labels = labelled
    rng, component = (
        np.random.default_rng(seed),
        np.flatnonzero(graph.components == np.bincount(graph.components).argmax()),
    )
    ties = Ties(np.array([0, 2, 4]), rng.choice(component, 4).astype(np.int32))
    marks = np.zeros((len(labels), 0), np.uint64)
    groups, count = glue_ties(adjacency_of(graph), ties, marks, labels, new_stream(seed))
    assert set(groups) == set(range(count))
    assert same_grouping(groups, connected_pieces(graph, groups))
    assert same_grouping(groups, groups * 100 + labels)
    assert (groups[ties.nodes[::2]] == groups[ties.nodes[1::2]]).all()


@given(labelled_graphs(), st.floats(0, 1))
def test_masses_mix_the_two_null_models(labelled, share):
    graph, labels = labelled
    expected = share * igraph_modularity(dense_adjacency(graph), labels) + (1 - share) * dense_barber(
        graph, labels
    )
    masses = with_null_model(adjacency_of(graph), share)
    assert modularity(masses, graph.total_weight, 1.0, labels) == pytest.approx(expected, abs=1e-9)


@given(labelled_graphs(), seeds)
def test_a_proposal_is_connected_and_within_its_cap(labelled, seed):
    graph, labels = labelled[0], connected_pieces(*labelled).astype(np.int32)[None]
    cap = labels.max(axis=1).astype(np.int64) + 1
    propose(adjacency_of(graph), 1 / graph.total_weight, labels, cap, new_stream(seed)[None])
    assert len(set(labels[0])) == labels.max() + 1 <= cap[0]
    assert same_grouping(labels[0], connected_pieces(graph, labels[0]))


@given(labelled_graphs(), seeds, st.integers(1, 5), st.booleans())
def test_the_count_is_set_with_real_groups(labelled, seed, target, by_edges):
    graph, labels = labelled
    target, before = min(target, len(labels) // 2), labels.copy()
    case, members = Case(graph, seed), Members(2.0, by_edges)
    k = keep_largest(case.extras(), members, labels, target)
    assert k == max(1, min(target, (np.bincount(before) >= 2).sum()))
    assert same_grouping(before, before * 100 + labels)
    can_split = (np.bincount(labels) // 2).sum()
    assert split_up_to(case.adjacency, case.extras(), members, labels, k, target, new_stream(seed)) == min(
        target, can_split
    )
    assert np.bincount(labels).min() >= 2


@given(labelled_graphs(max_side=6), seeds)
def test_when_regrouping_stops_no_move_to_any_community_gains(labelled, seed):
    graph, labels = labelled
    case, k, stream = Case(graph, seed), int(labels.max()) + 1, new_stream(seed)
    for temperature in (0.5, 0.0, 0.0):
        rules = Rules(0, temperature, 10, to_all=True, least_members=1.0)
        sweep(case.adjacency, 0.5 / graph.total_weight, labels, rules, stream, case.extras())
    assert set(labels) == set(range(k))
    for node in np.flatnonzero(np.bincount(labels)[labels] > 1):
        for community in range(k):
            moved = np.where(np.arange(len(labels)) == node, community, labels)
            assert case.worth(moved) <= case.worth(labels) + 1e-7


def pulled_by_profile(inside, shared, sums, constants):
    return shared


@pytest.mark.parametrize(("pull", "expected"), [(3.0, [1, 0, 0, 1, 1, 1, 1]), (1.0, [0, 0, 0, 1, 0, 1, 1])])
def test_a_stranded_neighbor_follows_if_both_gain_together(pull, expected):
    """Node 0 is drawn to node 3. Its leaf 4 is drawn to node 1 by 2, but cannot stay there without it."""
    links = np.zeros((7, 7))
    links[[0, 0, 0, 1, 3, 3], [4, 2, 5, 2, 5, 6]] = 1
    adjacency = Adjacency.from_matrix(sparse.csr_array(links + links.T), np.ones(7), np.ones(7))
    profiles = np.zeros((7, 4))
    profiles[[0, 3, 4, 1], [0, 0, 1, 1]] = pull, 1, 2, 1
    profiles[[1, 2, 3, 5, 6], [2, 2, 3, 3, 3]] = 10
    terms = one_term(pulled_by_profile, np.ones((7, 1)), sparse.csc_array(profiles), np.zeros(1), False)
    extras = Extras(
        terms,
        np.zeros((7, 0), np.uint64),
        joined_relations([], 1.0),
        np.ones(1),
        np.zeros(0),
        0.0,
        1.0,
        1.0,
        np.inf,
        np.inf,
    )
    labels = np.array([0, 0, 0, 1, 0, 1, 1], np.int32)
    assert sweep(adjacency, 0.0, labels, Rules(2), new_stream(0), extras) == pytest.approx(max(pull - 2, 0))
    assert labels.tolist() == expected
