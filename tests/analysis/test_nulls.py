import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from scipy import special, stats

from moeabip import BipartiteGraph
from moeabip.analysis import curveball, nulls, patefield
from moeabip.generators import block_model
from moeabip.metrics import barber_modularity

from support import graphs, seeds


@given(graphs(), seeds)
def test_margins_stay_and_the_input_is_untouched(graph, seed):
    counts, binary = BipartiteGraph(np.ceil(graph.to_numpy())), graph.unweighted()
    for draw, given_graph in ((curveball, binary), (patefield, counts), (patefield, binary)):
        before, null = given_graph.to_numpy(), draw(given_graph, seed=seed)
        assert np.array_equal(null.strengths, given_graph.strengths)
        assert null == draw(given_graph, seed=seed)
        assert np.array_equal(before, given_graph.to_numpy())
    assert np.array_equal(curveball(binary, seed=seed).degrees, binary.degrees)


def fit(draw, matrix, values):
    """The p of a chi-squared test against every table with these margins, weighted by 1 / prod B!."""
    matrix, rng = np.array(matrix), np.random.default_rng(0)
    lines = [
        [line for line in itertools.product(values, repeat=matrix.shape[1]) if sum(line) == total]
        for total in matrix.sum(1)
    ]
    tables = [np.array(t) for t in itertools.product(*lines) if np.array_equal(np.sum(t, 0), matrix.sum(0))]
    weights = np.array([1 / special.factorial(table).prod() for table in tables])
    graph = BipartiteGraph(matrix)
    seen = Counter(tuple(draw(graph, seed=rng).to_numpy().ravel()) for _ in range(1500))
    observed = [seen[tuple(table.ravel())] for table in tables]
    return stats.chisquare(observed, 1500 * weights / weights.sum()).pvalue


def test_curveball_is_uniform():
    assert fit(curveball, [[1, 1, 1, 0], [1, 0, 0, 1], [0, 1, 0, 0]], range(2)) > 0.001


@pytest.mark.parametrize("dense_cells", [0, 100])
@pytest.mark.parametrize("matrix", [[[2, 1, 0], [0, 1, 1], [0, 0, 2]], [[1, 1, 0], [0, 0, 1], [1, 0, 0]]])
def test_both_ways_to_draw_a_table_are_hypergeometric(dense_cells, matrix, monkeypatch):
    monkeypatch.setattr(nulls, "_DENSE_CELLS", dense_cells)
    assert fit(patefield, matrix, range(4)) > 0.001


@pytest.mark.parametrize("draw", [curveball, patefield])
def test_nulls_forget_the_communities_and_keep_the_names(draw, women):
    planted = block_model([300] * 4, [400] * 4, 10_000, 0.05)
    assert abs(barber_modularity(draw(planted.graph), planted.labels)) < 0.02
    assert (draw(women).row_names, draw(women).col_names) == (women.row_names, women.col_names)
