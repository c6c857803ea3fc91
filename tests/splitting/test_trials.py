"""The kernels of the held-out test against dense references, and its level and power."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from moeabip import BipartiteGraph
from moeabip.splitting.centres import nearest_groups
from moeabip.splitting.crossing import _moments, upper_part
from moeabip.splitting.replication import HOLDS, Rows
from moeabip.splitting.residuals import Lists, Residuals, col_sums, excerpt, row_sums, smooth_basis
from moeabip.splitting.table import row_hashes, table_of

from support import graphs, same_grouping

seeds = st.integers(0, 999)


def counts(seed, shape=(30, 20)):
    rng = np.random.default_rng(seed)
    matrix = rng.poisson(rng.lognormal(0, 0.5, (shape[0], 1)), shape).astype(float)
    matrix[:, 0] += 1
    return matrix, rng


def lists_of(matrix):
    return Lists.of(sparse.csr_array(matrix))


@given(seeds)
def test_products_and_excerpts_equal_dense_ones(seed):
    matrix, rng = counts(seed)
    of_rows, of_cols, places = rng.random(30), rng.random(20), np.full(20, -1, np.int32)
    assert row_sums(lists_of(matrix), of_cols) == pytest.approx(matrix @ of_cols)
    assert col_sums(lists_of(matrix), of_rows) == pytest.approx(of_rows @ matrix)
    rows = rng.permutation(30)[:4]
    part = excerpt(lists_of(matrix), rows, places)
    dense = sparse.csr_array((part.data, part.indices, part.indptr)).toarray()
    assert dense @ dense.T == pytest.approx(matrix[rows] @ matrix[rows].T)
    assert (part.n_cols, set(places)) == (matrix[rows].any(axis=0).sum(), {-1})


@given(seeds)
def test_residuals_equal_those_of_least_squares(seed):
    matrix, rng = counts(seed)
    totals = np.log(np.column_stack([matrix.sum(axis=1), (matrix > 0).sum(axis=1)]))
    weight, degree = totals.T
    terms = np.column_stack([weight**0, weight, degree, weight**2, degree**2, weight**3])
    left, weights = matrix - terms @ np.linalg.lstsq(terms, matrix)[0], rng.random(20)
    residuals = Residuals(lists_of(matrix), totals)
    assert residuals.scores(weights) == pytest.approx(left @ weights, abs=1e-6)
    assert residuals.squares(weights) == pytest.approx(left**2 @ weights)
    assert residuals.variances == pytest.approx((left**2).sum(axis=0))


def test_equal_totals_leave_only_the_constant():
    assert smooth_basis(np.log(np.full((40, 2), 0.1) * 3)).shape == (40, 1)


@given(seeds)
def test_the_nearest_group_is_that_of_the_dense_cosines(seed):
    matrix, rng = counts(seed)
    vectors, labels = matrix / np.linalg.norm(matrix, axis=1, keepdims=True), rng.permutation(30) % 4
    sums = np.eye(4)[labels].T @ vectors - np.eye(4)[labels][:, :, None] * vectors[:, None]
    cosines = np.einsum("rgc,rc->rg", sums, vectors) / np.linalg.norm(sums, axis=2)
    nearest, found = nearest_groups(lists_of(vectors), labels.astype(np.int32))
    assert nearest.tolist() == cosines.argmax(axis=1).tolist()
    assert found == pytest.approx(cosines.max(axis=1))


@given(seeds)
def test_the_cut_leaves_the_least_variance(seed):
    places = np.random.default_rng(seed).lognormal(size=12)

    def left(mask):
        return sum(side.var() * len(side) for side in (places[mask], places[~mask]))

    assert left(upper_part(places)) == pytest.approx(min(left(places > cut) for cut in np.sort(places)[:-1]))


@given(seeds)
def test_the_moments_equal_those_of_numpy(seed):
    matrix, rng = counts(seed)
    parts = rng.permutation(30) % 4
    expected = [
        (own.mean(axis=0), own.var(axis=0, ddof=1) / len(own))
        for own in (matrix[parts == n] for n in range(4))
    ]
    assert _moments(lists_of(matrix), parts) == pytest.approx(np.array(expected))


def test_a_split_of_noise_seldom_holds_and_one_of_two_kinds_does():
    def trial(matrix):
        return Rows(sparse.csr_array(matrix)).trial(np.arange(len(matrix)))

    assert max(trial(counts(seed, (80, 60))[0]).z for seed in range(60)) < HOLDS
    matrix, rng = counts(0, (80, 60))
    matrix[:20, :20] += rng.poisson(6, (20, 20))
    matrix[20:, 20:40] += rng.poisson(2, (60, 20))
    assert trial(matrix).z > 2 * HOLDS
    assert same_grouping(upper_part(trial(matrix).places), np.arange(80) < 20)


@given(seeds)
def test_the_table_depends_on_no_order_unit_or_empty_line(seed):
    matrix, rng = counts(seed)
    other = np.pad(matrix * 7, ((0, 2), (0, 3)))[rng.permutation(32)][:, rng.permutation(23)]
    table, vertices = table_of(BipartiteGraph(other), "rows")
    assert np.array_equal(table.toarray(), 7 * table_of(BipartiteGraph(matrix), "rows")[0].toarray())
    assert np.array_equal(table.sum(axis=1), other[vertices].sum(axis=1))


@given(graphs())
def test_only_copies_share_a_hash(graph):
    kinds = np.unique(graph.to_numpy(), axis=0, return_inverse=True)[1]
    assert same_grouping(np.unique(row_hashes(graph.biadjacency), return_inverse=True)[1], kinds)
