"""Slices: their scores, their search, and its pick."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import moeabip
from moeabip import BipartiteGraph, InputError, Partition, Result, Slices, analysis, detect
from moeabip.algorithms import Memetic
from moeabip.metrics import adjusted_rand, barber_modularity
from moeabip.multilevel import GMb
from moeabip.operators import (
    Coarsening,
    CommunityCrossover,
    LocalSearchRepair,
    MSTSampling,
    NeighborMutation,
    PartitionDuplicates,
)
from moeabip.problems import BarberModularity, CommunityProblem, MaxSize, Persistence, Together

from studies import drifting, reference, tiny_slices
from support import pareto_points, seeds, shared, three_blocks

DRIFT, TRUTH = drifting(0)


def scores(result):
    return np.array([reference(member) for member in result.front])


@given(tiny_slices(), seeds)
def test_fit_and_persistence_equal_the_reference(slices, seed):
    rng = np.random.default_rng(seed)
    partition = Partition(slices, rng.integers(3, size=slices.n_vertices))
    fit, persistence = reference(partition)
    assert (partition.modularity, barber_modularity(slices, partition)) == pytest.approx((fit, fit))
    assert Persistence().value(slices, partition.labels) == pytest.approx(persistence)
    problem = CommunityProblem(slices, [BarberModularity(1.5), "persistence"], genome="labels")
    genome = problem.encode(partition)
    assert -problem.evaluate(genome) == pytest.approx(reference(problem.decode(genome), 1.5))
    assert Partition(slices, partition.to_pandas().sample(frac=1, random_state=0)) == partition


@settings(max_examples=15)
@given(tiny_slices(8), seeds)
def test_a_coarse_problem_scores_as_the_slices_do(slices, seed):
    problem, rng = CommunityProblem(slices, ["barber", "persistence"]), np.random.default_rng(seed)
    coarse = Coarsening(GMb()).pre(problem, seed)
    genome = rng.integers(coarse.xu + 1)
    labels = coarse.decode(genome).labels[coarse.hierarchy.vertex_map()]
    assert -coarse.evaluate(genome) == pytest.approx(reference(Partition(slices, labels)))


def set_partitions(n):
    found = [[0]]
    for _ in range(n - 1):
        found = [[*each, label] for each in found for label in range(max(each) + 2)]
    return found


@pytest.mark.parametrize("ordered", [True, False])
def test_the_front_of_tiny_slices_is_the_exact_one(ordered):
    slices = Slices([[[3, 1], [0, 2]], [[1, 4], [2, 0]]], ordered)
    partitions = [Partition(slices, labels) for labels in set_partitions(8)]
    every = [(each.modularity, Persistence().value(slices, each.labels)) for each in partitions]
    assert pareto_points(detect(slices).F) == pytest.approx(pareto_points(-np.array(every)))


def test_one_slice_is_the_plain_graph():
    graph = three_blocks()
    plain, result = detect(graph), detect(Slices({"only": graph}))
    assert result.objectives == ("barber", "k")
    assert result.best.modularity == pytest.approx(plain.best.modularity)
    assert analysis.verdict(result) == analysis.verdict(plain)


@pytest.mark.parametrize("name", ["siberia", "canary"])
def test_the_front_covers_a_sweep_of_couplings(name):
    sweep = pd.read_csv(shared("slices.csv")).query("network == @name")
    slices = moeabip.read(shared(f"slices/{name}.csv"), slice_column="slice", ordered=name == "siberia")
    assert slices.n_vertices == sweep["copies"].iloc[0]
    fits, persistences = scores(detect(slices)).T
    for point in sweep.itertuples():
        assert fits[persistences >= point.persistence - 0.01].max().round(4) >= point.fit


def test_the_pick_beats_separate_searches_and_a_frozen_partition():
    result = detect(DRIFT)
    picks = result.best, result.select("modularity"), result.select("persistence")
    best, apart, frozen = (adjusted_rand(TRUTH, each.labels) for each in picks)
    assert best > 0.75 and best > max(apart, frozen) + 0.05
    assert pytest.approx(scores(result)) == -result.F and result.scales == (result.best,)
    assert list(result.to_pandas()) == ["k", "barber_q", "description_length", "persistence"]


@pytest.mark.parametrize(
    "options",
    [
        {"coarsening": "gmb"},
        {"genome": "labels"},
        {"k": 3},
        {"constraints": [MaxSize(400), Together([("row", "2000: 0"), ("row", "2003: 0")])]},
    ],
    ids=str,
)
def test_other_ways_to_search_find_the_groups(options):
    result = detect(DRIFT, **options)
    assert pytest.approx(scores(result)) == -result.F
    assert adjusted_rand(TRUTH, result.best.labels) > 0.65


def test_the_public_parts_search_slices():
    problem, coarsening = CommunityProblem(DRIFT, "2d"), Coarsening(GMb())
    parts = {"sampling": MSTSampling(), "crossover": CommunityCrossover(), "mutation": NeighborMutation()}
    algorithm = NSGA2(20, **parts, repair=LocalSearchRepair(), eliminate_duplicates=PartitionDuplicates())
    for res in (minimize(problem, algorithm, ("n_gen", 10), seed=0), minimize(problem, Memetic(), seed=0)):
        assert adjusted_rand(TRUTH, Result.from_pymoo(res).best.labels) > 0.65
    coarse = coarsening.pre(problem)
    genomes = coarsening.post(coarse, minimize(coarse, algorithm, ("n_gen", 10), seed=0).X, refine=True)
    assert max(adjusted_rand(TRUTH, problem.decode(each).labels) for each in genomes) > 0.65


def test_a_seed_repeats_and_restarts_merge():
    first, second = (detect(each, preset="fast") for each in (DRIFT, pickle.loads(pickle.dumps(DRIFT))))
    assert first.front == second.front
    merged = analysis.detect_many(DRIFT, 2, preset="fast")
    assert merged.graph == DRIFT and merged.F.min(axis=0) == pytest.approx(
        np.minimum(merged.F.min(0), first.F.min(0))
    )


def test_the_verdict_and_its_nulls_take_each_slice_alone():
    rng = np.random.default_rng(0)
    noise = Slices([rng.random((30, 30)) < 0.2 for _ in range(4)])
    blocks = Slices([three_blocks(seed=seed) for seed in range(4)])
    for slices, level in ((noise, "none"), (blocks, "structure")):
        result = detect(slices, preset="fast")
        assert analysis.verdict(result, analysis.significance(result, 19)).level == level


@pytest.mark.parametrize("null", [analysis.curveball, analysis.shuffle, analysis.patefield, analysis.vaznull])
def test_a_null_keeps_each_slice_and_its_weight(null):
    drawn = null(DRIFT, seed=1)
    assert drawn != DRIFT and drawn.row_names == DRIFT.row_names
    assert all(drawn[name].total_weight == DRIFT[name].total_weight for name in DRIFT.names)


def test_slices_keep_their_graphs_and_differ_from_their_union():
    graphs = {
        "a": BipartiteGraph([[2, 0]], ["x"], ["u", "v"]),
        "b": BipartiteGraph([[1], [3]], ["y", "x"], ["u"]),
    }
    slices = Slices(graphs)
    assert {name: slices[name] for name in slices.names} == graphs
    union = BipartiteGraph(slices.biadjacency, slices.row_names, slices.col_names)
    assert union != slices != Slices(graphs, ordered=False) and slices != union
    assert slices.unweighted()["b"] == graphs["b"].unweighted()
    assert slices.to_pandas().values.tolist() == [["a", "x", "u", 2], ["b", "y", "u", 1], ["b", "x", "u", 3]]


@pytest.mark.parametrize(
    "networks",
    [{}, "years.csv", {"a": [[0]]}, {1: [[1]], "1": [[1]]}, [Slices([[[1]]])], BipartiteGraph([[1]])],
)
def test_bad_slices_are_refused(networks):
    with pytest.raises(InputError, match=r"[Ss]lice"):
        Slices(networks)


def test_names_that_fail_to_match_are_reported():
    first = BipartiteGraph(np.eye(2), ["Apis mellifera", "Bombus"], ["rose", "iris"])
    with pytest.warns(UserWarning, match="1 row name.*'Apis mellifera' and 'apis_mellifera '"):
        Slices([first, BipartiteGraph(np.eye(2), ["apis_mellifera ", "Bombus"], ["rose", "iris"])])
    with pytest.warns(UserWarning, match="2 of the 2 networks share no name.*'rose'"):
        Slices([first, BipartiteGraph(np.eye(2), first.col_names, first.row_names)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Slices([BipartiteGraph(np.eye(2), ["a", "A"])] * 2).n_rows == 4
