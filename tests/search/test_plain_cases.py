"""Tables whose groups anyone can see get exactly those groups."""

import numpy as np
import pytest
from scipy import sparse

import moeabip
from moeabip import detect
from moeabip.analysis import verdict
from moeabip.metrics import adjusted_rand

from support import same_grouping, shared


def marked(sizes, n_cols=12, inside=3.0, outside=0.1, seed=0):
    """Counts in which each group of rows has cols of its own, and the groups."""
    rng, groups = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    rates = np.where(groups[:, None] == np.arange(n_cols * len(sizes)) % len(sizes), inside, outside)
    return rng.poisson(rates * rng.lognormal(0, 0.3, (len(groups), 1))), groups


@pytest.mark.parametrize("sizes", [(300, 200, 10), (400, 12), (15,) * 7, (150, 60, 20, 10)], ids=str)
@pytest.mark.parametrize("is_told", [False, True])
def test_a_small_group_stands_beside_large_ones(sizes, is_told):
    counts, groups = marked(sizes, 20)
    result = detect(counts, "auto", "fast", k=len(sizes) if is_told else None)
    assert same_grouping(result.best.row_labels, groups)
    assert verdict(result).claims_structure


@pytest.mark.parametrize(("n_cols", "inside"), [(4, 3.0), (20, 3.0), (20, 0.4)])
def test_blocks_that_share_no_edge_are_not_merged(n_cols, inside):
    counts, groups = marked((12, 30, 8, 20, 12, 50, 9, 16), n_cols, inside, outside=0)
    assert same_grouping(detect(counts, "auto", "fast").best.row_labels, groups)


@pytest.mark.parametrize("depths", [(1, 5), (1, 3, 10), (4, 1, 1, 12)], ids=str)
def test_groups_may_differ_in_depth_but_depth_alone_makes_none(depths):
    rng, groups = np.random.default_rng(0), np.repeat(np.arange(len(depths)), 50)
    base, depth = rng.lognormal(0, 1, 200), np.array(depths)[groups, None]
    folds = np.where(rng.random((len(depths), 200)) < 0.15, 6, 1)
    result = detect(rng.poisson(depth * base * folds[groups]), "auto", "fast")
    assert same_grouping(result.best.row_labels, groups) and not result.weak_evidence
    result = detect(rng.poisson(depth * base), "auto", "fast")
    assert result.best.k == 1 and result.weak_evidence


@pytest.mark.parametrize("n_markers", [1, 2])
def test_one_strong_marker_makes_a_group(n_markers):
    groups, owners = np.repeat(np.arange(4), 40), np.r_[np.repeat(np.arange(4), n_markers), [-1] * 8]
    result = detect(
        np.random.default_rng(0).poisson(np.where(groups[:, None] == owners, 60, 5)), "auto", "fast"
    )
    assert same_grouping(result.best.row_labels, groups) and not result.weak_evidence


def test_one_answer_of_yes_or_no_makes_no_group():
    assert detect(1 + (np.random.default_rng(0).random((2000, 6)) < 0.5), "auto", "fast").best.k == 1


def test_a_small_separate_block_is_a_group():
    rng = np.random.default_rng(1)
    table = sparse.block_diag([rng.random((400, 20)) < 0.6, rng.random((5, 20)) < 0.6])
    assert same_grouping(detect(table, "auto", "fast").best.row_labels, np.arange(405) < 400)


def test_a_table_with_confirmed_groups_is_divided():
    rng, tastes = np.random.default_rng(0), np.repeat(np.arange(3), 40)
    ratings = (rng.choice([1.5, 4.5], (3, 40))[tastes] + rng.normal(0, 0.7, (120, 40))).round().clip(1, 5)
    result = detect(ratings * (rng.random(ratings.shape) < 0.6), "auto", "fast")
    assert not result.weak_evidence and result.best.k > 1


def test_hundreds_of_groups_are_found():
    counts, groups = marked((10,) * 300, 14, outside=0.001)
    best = detect(sparse.csr_array(counts), "auto", "fast").best
    assert best.k == 300
    assert adjusted_rand(best.row_labels, groups) > 0.99


@pytest.mark.parametrize("n_cols", [4, 20])
def test_vertices_without_edges_make_no_groups(n_cols):
    counts, groups = marked((25, 25, 25), n_cols, outside=0.02)
    result = detect(np.pad(counts, ((0, 5), (0, 30))), "auto", "fast")
    assert same_grouping(result.best.row_labels[:75], groups)
    assert "k = 3 " in result.explanation
    for scale in result.scales:
        assert len(set(scale.labels[result.graph.degrees == 0])) == 1


@pytest.mark.parametrize("k", [2, 9, 15, 16, 29, 30])
def test_a_given_k_is_met_up_to_the_whole_layer(k):
    assert len(set(detect(marked((10, 10, 10))[0], "auto", "fast", k=k).best.row_labels)) == k


def test_groups_with_parts_show_both_scales():
    rng, fine, cols = np.random.default_rng(0), np.repeat(np.arange(9), 30), np.arange(180) % 9
    rates = 0.05 + 1.5 * (fine[:, None] // 3 == cols // 3) + 3 * (fine[:, None] == cols)
    result = detect(rng.poisson(rates), "auto")
    assert [scale.k for scale in result.scales] == [3, 9]
    assert same_grouping(result.scales[0].row_labels, fine // 3)
    assert same_grouping(result.best.row_labels, fine)


def test_noise_is_one_group():
    result = detect(marked((200,), 80)[0], "auto", "fast")
    assert (result.best.k, result.scales) == (1, (result.best,))


def test_neither_the_seed_nor_the_order_moves_clear_groups():
    counts, groups = marked((60, 30, 12, 12))
    for seed in range(3):
        order = np.random.default_rng(seed).permutation(len(groups))
        assert same_grouping(detect(counts[order], "auto", "fast", seed).best.row_labels, groups[order])


def test_real_groups_have_scales_one_of_which_follows_the_classes():
    graph = moeabip.read(shared("labelled/cstr.csv"))
    lines = (line.split(",") for line in shared("labelled/cstr.labels.csv").read_text().splitlines()[1:])
    classes = dict(lines)
    result = detect(graph, "auto", "fast")
    counts = [scale.k for scale in result.scales]
    assert counts == sorted(set(counts)) and 2 <= len(counts) <= 5 and result.best in result.scales
    assert (
        max(adjusted_rand(s.row_labels, [classes[name] for name in graph.row_names]) for s in result.scales)
        > 0.75
    )
