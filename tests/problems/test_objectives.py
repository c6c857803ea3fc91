import itertools
import pickle
import runpy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score, rand_score

import moeabip
from moeabip import BipartiteGraph, InputError, Partition, detect
from moeabip.problems import (
    Closeness,
    CommunityFitness,
    CommunityProblem,
    CommunityScore,
    Homogeneity,
    Inter,
    Intra,
    KernelKMeans,
    RatioCut,
    check_objective,
)
from moeabip.problems.objectives.names import NAMED, SETS, describe, rebuild

from support import (
    ROOT,
    connected_pieces,
    dense_adjacency,
    dense_barber,
    graphs,
    labelled_graphs,
    planted,
    same_grouping,
    seeds,
    shared,
)

PAIRS = ["mocd", "modpso", "moga"]
WEB = BipartiteGraph([[1, 1, 0], [1, 0, 0], [0, 1, 1], [0, 0, 1]], ["a", "b", "c", "x"], ["x", "y", "z"])
SPLIT = [0, 0, 1, 1, 0, 1, 1]


def members(labels):
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def dense_intra(graph, labels):
    A = dense_adjacency(graph)
    return A[labels[:, None] != labels].sum() / A.sum()


def dense_inter(graph, labels):
    B = graph.to_numpy()
    return np.outer(B.sum(1), B.sum(0))[labels[: len(B), None] == labels[len(B) :]].sum() / B.sum() ** 2


def dense_kernel_kmeans(graph, labels):
    A = dense_adjacency(graph)
    kernel = 2 * np.eye(len(A)) + A / A[A > 0].mean()
    return np.trace(kernel) - sum(kernel[np.ix_(c, c)].sum() / len(c) for c in members(labels))


def dense_ratio_cut(graph, labels):
    A = dense_adjacency(graph)
    return sum(np.delete(A[c], c, axis=1).sum() / len(c) for c in members(labels))


def dense_score(graph, labels, r=1):
    blocks = [dense_adjacency(graph)[np.ix_(c, c)] for c in members(labels)]
    return sum((block.mean(axis=1) ** r).mean() * block.sum() for block in blocks)


def dense_fitness(graph, labels, alpha=1):
    rows = zip(dense_adjacency(graph), labels, strict=True)
    return sum(row[labels == label].sum() / row.sum() ** alpha for row, label in rows if row.any())


def dense_homogeneity(values, labels, numeric):
    def spread(part):
        return len(part) * (part.var() if numeric else (part[:, None] != part).mean())

    values, labels = values[~np.isnan(values)], labels[~np.isnan(values)]
    return 1 - sum(spread(values[c]) for c in members(labels)) / spread(values)


REFERENCES = {
    "intra": dense_intra,
    "inter": dense_inter,
    "kernel_kmeans": dense_kernel_kmeans,
    "ratio_cut": dense_ratio_cut,
    "community_score": dense_score,
    "community_fitness": dense_fitness,
}


@pytest.mark.parametrize("name", REFERENCES)
@given(labelled_graphs())
def test_values_match_dense_references(name, case):
    assert NAMED[name].value(*case) == pytest.approx(REFERENCES[name](*case))


@given(labelled_graphs(), st.floats(0.2, 3))
def test_exponents_match_dense_references(case, power):
    assert CommunityScore(power).value(*case) == pytest.approx(dense_score(*case, power))
    assert CommunityFitness(power).value(*case) == pytest.approx(dense_fitness(*case, power))


@given(labelled_graphs())
def test_intra_and_inter_add_up_to_barbers_q(case):
    assert 1 - Intra().value(*case) - Inter().value(*case) == pytest.approx(dense_barber(*case))


@given(labelled_graphs(), seeds, st.booleans())
def test_homogeneity_matches_a_dense_reference(case, seed, numeric):
    (graph, labels), rng = case, np.random.default_rng(seed)
    values = np.where(rng.random(len(labels)) < 0.2, np.nan, rng.integers(0, 5, len(labels)))
    values[:2] = 0, 1
    objective = Homogeneity(values, numeric=numeric)
    assert objective.value(graph, labels) == pytest.approx(dense_homogeneity(values, labels, numeric))
    check_objective(objective, graph, seed=seed)


@given(labelled_graphs(), seeds)
def test_closeness_is_the_rand_index_of_the_vertices_that_stayed(case, seed):
    (graph, labels), rng = case, np.random.default_rng(seed)
    graph = BipartiteGraph(graph.biadjacency, *([f"v{i}" for i in range(size)] for size in graph.shape))
    rows, cols = (rng.permutation([0, *(1 + rng.permutation(12)[:6])]) for _ in range(2))
    old_graph = BipartiteGraph(np.ones((7, 7)), [f"v{i}" for i in rows], [f"v{i}" for i in cols])
    old = rng.integers(0, 4, 14)
    stayed = np.concatenate([rows < graph.n_rows, cols < graph.n_cols])
    now = labels[np.concatenate([rows, graph.n_rows + cols])[stayed]]
    objective = Closeness(Partition(old_graph, old))
    assert objective.value(graph, labels) == pytest.approx(rand_score(old[stayed], now))
    check_objective(objective, graph, seed=seed)


# Persistence is only for slices, and is tested with them.
OF_ONE_GRAPH = [each for name, each in NAMED.items() if name != "persistence"]
BUILT_IN = [*OF_ONE_GRAPH, CommunityScore(2), CommunityScore(0.5), CommunityFitness(1.5)]


@pytest.mark.parametrize("objective", BUILT_IN, ids=repr)
def test_built_in_objectives_keep_the_contract(objective):
    for seed in range(3):
        check_objective(objective, seed=seed)
    assert rebuild(describe(objective)) == objective


@given(graphs(), st.sampled_from(BUILT_IN), seeds)
def test_built_in_objectives_keep_the_contract_on_any_graph(graph, objective, seed):
    check_objective(objective, graph, seed=seed)


def test_many_categories_become_profiles():
    graph, _ = planted(40, 200, 4)
    values = np.arange(80.0) % 25
    objective, labels = Homogeneity(values, numeric=False), np.arange(80) % 7
    assert objective.gains(graph).profiles.shape == (80, 25)
    assert objective.value(graph, labels) == pytest.approx(dense_homogeneity(values, labels, False))
    check_objective(objective, graph)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (["p", "q", "q", None], {}),
        (np.array(["p", "q", "q", ""]), {"layer": "rows"}),
        ([True, False, False, pd.NA, None, np.nan, None], {}),
        ([3, 7, 7, None], {}),
        ({"c": "q", "a": "p", "b": "q"}, {}),
        ({"c": "q", "a": "p", "b": "q", "x": None}, {"layer": "rows"}),
        ({("row", "c"): "q", ("row", "a"): "p", "b": "q", ("col", "x"): None}, {}),
        ({"c": "2.5", "a": "1", "b": "2.50"}, {"numeric": True}),
        (pd.Series({"b": 1, "c": 1, "a": 2}, dtype="category"), {}),
        (pd.Series({("row", "b"): "q", ("row", "c"): "q", ("row", "a"): "p"}), {}),
    ],
)
def test_every_way_to_give_an_attribute_agrees(values, options):
    assert Homogeneity(values, **options).value(WEB, SPLIT) == pytest.approx(0.25)


def test_an_attribute_of_the_cols_is_told_by_its_length():
    assert Homogeneity(["p", "q", "q"]).value(WEB, SPLIT) == pytest.approx(1)


@pytest.mark.parametrize(("scale", "shift"), [(1e-200, 0), (1e300, 0), (1, 1e15)])
def test_homogeneity_ignores_the_unit_and_origin_of_amounts(scale, shift):
    objective = Homogeneity(np.array([1.0, 2, 3, 4]) * scale + shift, numeric=True)
    assert objective.value(WEB, SPLIT) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Homogeneity("abcd"), "values is a str"),
        (lambda: Homogeneity(np.ones((4, 2, 2))), "values is a ndarray of shape"),
        (lambda: Homogeneity([{1}, {2}]), "holds a set"),
        (lambda: Homogeneity([]), "fewer than two"),
        (lambda: Homogeneity(["p", "p", None, "p"]), "fewer than two"),
        (lambda: Homogeneity([1, 2, 3, 4]), "numeric=True or numeric=False"),
        (lambda: Homogeneity([1.5, 2, "NA", 4]), "mixes numbers"),
        (lambda: Homogeneity([1.5, 2, "NA", 4], numeric=True), "'NA', which is no finite number"),
        (lambda: Homogeneity([1.5, 2, np.inf, 4]), "no finite number"),
        (lambda: Homogeneity(["p", "q"]), "2 values, and the graph has 4 rows and 3 cols"),
        (lambda: Homogeneity(["p", "q", "q"], layer="rows"), "each of the rows"),
        (lambda: Homogeneity(["p", "q"], layer="top"), "layer is 'top'"),
        (lambda: Homogeneity(["p", "q"], numeric="yes"), "numeric is 'yes'"),
        (lambda: Homogeneity(["p", "q"], name=""), "name is ''"),
        (lambda: Homogeneity({"a": "p", "w": "q"}), "no vertex of that name"),
        (lambda: Homogeneity({"a": "p", ("col", "b"): "q"}), "no col of that name"),
        (lambda: Homogeneity({"a": "p", "x": "q"}), "both a row and a col"),
        (lambda: Homogeneity({"a": "p", ("row", "a"): "q"}), "the row 'a' twice"),
        (lambda: Homogeneity({"a": "p", ("top", "b"): "q"}), "has the key"),
        (lambda: Homogeneity({"a": "p", ("col", "y"): "q"}, layer="rows"), "but layer is 'rows'"),
        (lambda: Closeness([0, 1]), "2 earlier labels for 7 vertices"),
        (lambda: Closeness([None] * 7), "fewer than two labels"),
        (lambda: Closeness({"a": 0}), "earlier is a dict"),
        (lambda: Closeness(detect(WEB, preset="fast")), "result.select"),
        (lambda: Closeness(Partition(BipartiteGraph([[1]], ["u"], ["v"]), [0, 0])), "shares fewer than two"),
        (lambda: CommunityScore(0), "r is 0"),
        (lambda: CommunityFitness("1"), "alpha is '1'"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(InputError, match=words):
        CommunityProblem(WEB, ["barber", make()])


def test_a_square_graph_needs_the_layer():
    graph = BipartiteGraph(np.eye(2))
    with pytest.raises(InputError, match="both the rows and the cols"):
        Homogeneity(["p", "q"]).value(graph, [0, 1, 0, 0])
    assert Homogeneity(["p", "q"], layer="cols").value(graph, [0, 1, 0, 0]) == 0


def test_plain_earlier_labels_may_be_missing():
    earlier = ["u", "u", None, "v", "v", "v", np.nan]
    assert Closeness(earlier).value(WEB, SPLIT) == pytest.approx(rand_score([0, 0, 1, 1, 1], [0, 0, 1, 0, 1]))


def test_objectives_with_data_pickle_and_compare_by_content():
    def make():
        return [
            Homogeneity(np.array([1.5, np.nan, 2, 3])),
            Homogeneity(np.array([1.5, np.nan, 2, 3]), numeric=False),
            Homogeneity(np.array([1.5, np.nan, 2, 3]), name="mass"),
            Homogeneity({"a": "p", "b": "q"}),
            Homogeneity({"a": "p", "c": "q"}),
            Closeness(SPLIT),
            Closeness(Partition(WEB, SPLIT)),
            Closeness(Partition(WEB, range(7))),
        ]

    copies = pickle.loads(pickle.dumps(make()))
    assert [[one == other for one in make()] for other in copies] == np.eye(8, dtype=bool).tolist()
    assert len({*make(), *copies}) == 8
    assert [each.value(WEB, SPLIT) for each in copies] == [each.value(WEB, SPLIT) for each in make()]


def connected_partitions(graph):
    partitions = [[0]]
    for _ in range(graph.n_vertices - 1):
        partitions = [[*labels, label] for labels in partitions for label in range(max(labels) + 2)]
    return [np.array(each) for each in partitions if same_grouping(each, connected_pieces(graph, each))]


def undominated(F):
    rows = np.unique(np.round(F, 9) + 0.0, axis=0)
    return np.array([row for row in rows if (rows <= row).all(axis=1).sum() == 1])


TINY = BipartiteGraph([[2, 1, 0, 0], [1, 3, 1, 0], [0, 0, 2, 1]])


@pytest.mark.parametrize("pair", PAIRS)
def test_each_pair_gives_the_brute_force_front(pair):
    sign = -1 if pair == "moga" else 1
    F = [[sign * REFERENCES[name](TINY, each) for name in SETS[pair]] for each in connected_partitions(TINY)]
    result = detect(TINY, pair)
    assert result.objectives == SETS[pair]
    np.testing.assert_allclose(np.unique(result.F.round(9), axis=0), undominated(F), atol=1e-8)


@pytest.mark.parametrize(
    "objective", [Homogeneity(list("pqpqpqp")), Closeness([0, 1, 1, 0, 0, 1, 2]), CommunityScore(2)], ids=repr
)
def test_a_trade_off_with_q_gives_the_brute_force_front(objective):
    F = [[-dense_barber(TINY, each), -objective.value(TINY, each)] for each in connected_partitions(TINY)]
    found = detect(TINY, ["barber", objective]).F
    np.testing.assert_allclose(np.unique(found.round(9), axis=0), undominated(F), atol=1e-8)


@pytest.mark.parametrize("pair", PAIRS)
def test_each_pair_finds_the_planted_partition_or_a_better_one_close_to_it(pair):
    graph, truth = planted(48, 500, 4, mixing=0.1)
    result = detect(graph, pair)
    sign = -1 if pair == "moga" else 1
    bounds = [sign * REFERENCES[name](graph, truth) + 1e-9 for name in SETS[pair]]
    as_good = np.flatnonzero((bounds >= result.F).all(axis=1))
    assert max(adjusted_rand_score(truth, result.front[row].labels) for row in as_good) > 0.95
    assert min(member.n_communities for member in result.front) == 1


def test_a_front_runs_from_the_best_q_to_the_earlier_partition_or_the_attribute():
    graph, truth = planted(48, 500, 4, mixing=0.2)
    earlier = connected_pieces(graph, np.where(np.arange(96) % 48 < 8, (truth + 1) % 4, truth))
    for objective in (Closeness(earlier), Homogeneity(earlier, numeric=False)):
        result = detect(graph, ["barber", objective])
        assert result.select("modularity").modularity >= dense_barber(graph, truth) - 1e-9
        assert objective.value(graph, result.select(objective.name).labels) == pytest.approx(1)


def test_results_with_these_objectives_are_saved_and_tabled(tmp_path):
    objectives = [KernelKMeans(), RatioCut(), CommunityScore(2), Homogeneity(list("pqqp"), name="kind")]
    result = detect(WEB, objectives, "fast")
    result.save(tmp_path / "result.npz")
    table = moeabip.load(tmp_path / "result.npz").to_pandas()
    headings = ["kernel_kmeans", "ratio_cut", "community_score_2", "kind"]
    for (heading, objective), row in itertools.product(zip(headings, objectives, strict=True), [0, -1]):
        assert table[heading].iloc[row] == pytest.approx(objective.value(WEB, result.front[row].labels))


def recipe_against_built_in(graph):
    objective = runpy.run_path(str(ROOT / "problems" / "compiled_objective.py"))["MyBarber"]()
    own, built_in = detect(graph, [objective, "k"]), detect(graph)
    assert -own.F[:, 0].min() == pytest.approx(own.select().modularity)
    assert own.select().modularity >= built_in.select().modularity - 0.001


def test_the_compiled_recipe_reaches_the_built_in_q_on_a_planted_graph():
    recipe_against_built_in(planted(200, 1500, 8, mixing=0.35)[0])


def test_the_compiled_recipe_reaches_the_built_in_q_on_oh5():
    recipe_against_built_in(moeabip.read(shared("networks/oh5.csv")))


def test_the_constraints_recipe_meets_its_constraints():
    names = runpy.run_path(str(ROOT / "problems" / "constraints.py"))
    *limits, function = names["constraints"]
    for member in names["result"].front:
        assert function(member.labels) <= 0
        assert all(limit.violation(names["graph"], member.labels) <= 0 for limit in limits)
