import math

import joblib
import numpy as np
import pandas as pd
import pytest

import moeabip
from moeabip import InputError, detect, load
from moeabip.analysis import Significance, significance
from moeabip.generators import block_model
from moeabip.graph.shuffling import damped
from moeabip.problems import BarberModularity, MaxSize, MinSize
from moeabip.search.peak import peak_partition

from support import clumped, shared


def test_p_and_z():
    test = Significance(0.3, np.array([0.1, 0.2, 0.3 - 1e-14]), "curveball")
    assert (test.p, test.z) == pytest.approx((0.5, 1))
    rigid = significance(np.eye(3), 4, preset="fast")
    assert rigid.p == 1 and math.isnan(rigid.z)


@pytest.mark.parametrize(("weight", "name"), [(1, "curveball"), (3, "shuffle")])
def test_planted_communities_beat_every_null(weight, name):
    matrix = weight * block_model([15, 15], [15, 15], 200, 0.1).graph.biadjacency
    test = significance(matrix, 9, preset="fast")
    assert (test.p, test.null_model) == (0.1, name) and test.z > 3
    assert test.q == pytest.approx(detect(matrix).select().modularity)


def test_clumped_counts_beat_only_patefield_s_null():
    result = detect(clumped())
    old, new = (significance(result, 9, null_model=name, n_jobs=1) for name in ("patefield", "auto"))
    assert old.z > 20 and (old.q, old.statistic) == (pytest.approx(result.select().modularity), "highest Q")
    assert new.p > 0.1 and f"power {new.power:g}" in new.statistic


@pytest.mark.parametrize("unit", [1e-7, 1e12])
def test_the_graph_and_its_nulls_are_damped_and_searched_alike(unit, peaks):
    result = detect(unit * clumped(6), preset="fast")
    test = significance(result, 4, n_jobs=1)
    graphs, presets, values = zip(*peaks, strict=True)
    assert test.z > 3 and graphs[0] == damped(result.graph, test.power) != result.graph
    assert [test.q, *test.null_q] == list(values) and set(presets) == {"fast"}
    assert all(sorted(graph.biadjacency.data) == sorted(graphs[0].biadjacency.data) for graph in graphs)


def test_the_search_for_the_highest_q_alone_nearly_reaches_the_records():
    gaps = []
    for line in pd.read_csv(shared("records.csv")).itertuples():
        graph = moeabip.read(shared(f"webs/{line.web}.csv"))
        graph = graph if line.weighted else graph.unweighted()
        gaps.append(line.best_known - peak_partition(graph, "default", 0).modularity)
    assert min(gaps) > -1e-5 and max(gaps) < 0.002 and np.median(gaps) < 1e-6


def test_a_search_with_coarsening_is_repeated_whole(searches):
    result = detect(clumped(6), preset="fast", coarsening="cores")
    test = significance(result, 4, n_jobs=1)
    assert test.z > 3 and searches[0].graph == damped(result.graph, test.power) != result.graph
    assert [test.q, *test.null_q] == [search.select().modularity for search in searches]
    for search in searches:
        assert search.settings["preset"] == "fast"
        assert sorted(search.graph.biadjacency.data) == sorted(searches[0].graph.biadjacency.data)


def test_nulls_get_the_settings_of_a_saved_result(women, searches, tmp_path):
    result = detect(women, [BarberModularity(1.5), "rows", "k"], "fast", coarsening="gmb", time_limit=600)
    result.save(tmp_path / "result")
    test = significance(load(tmp_path / "result"), 2)
    # A null network is drawn, not read, so it has no recipe.
    assert [search.settings for search in searches] == [{**result.settings, "recipe": {}}] * 2
    assert test.null_q.tolist() == [search.select().modularity for search in searches]


def test_workers_change_nothing(women):
    alone = significance(women, 4, preset="fast").null_q
    assert np.array_equal(alone, significance(women, 4, preset="fast", n_jobs=2).null_q)
    with joblib.parallel_config("threading", n_jobs=2):
        assert np.array_equal(alone, significance(women, 4, preset="fast", n_jobs=None).null_q)
    assert not np.array_equal(alone, significance(women, 4, preset="fast", seed=1).null_q)


@pytest.mark.parametrize(
    ("weight", "null_model", "message"),
    [
        (0.5, "patefield", "not a count"),
        (2, "curveball", "weights of 1"),
        (1e12, "patefield", "add up"),
        (1, "x", "x"),
    ],
)
def test_unsuitable_weights_are_refused_before_any_search(weight, null_model, message, searches):
    with pytest.raises(InputError, match=message):
        significance([[weight, 1], [0, 1]], null_model=null_model)
    assert not searches


def test_nulls_meet_the_result_s_constraints(searches, women):
    significance(detect(women, preset="fast", constraints=MaxSize(6)), 3, n_jobs=1)
    assert len(searches) == 3
    assert all(member.sizes.max() <= 6 for run in searches for member in run.front)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_null_that_cannot_meet_the_constraints_is_one_error(n_jobs):
    # Shuffling a ring breaks it into smaller ones.
    ring = np.eye(12) + np.roll(np.eye(12), 1, axis=1)
    with pytest.raises(InputError, match=r"null network .* MinSize\(24\).*loosen"):
        significance(detect(ring, preset="fast", constraints=MinSize(24)), 10, n_jobs=n_jobs)
