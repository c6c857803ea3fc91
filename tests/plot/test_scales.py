from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from open_results import nested_result, with_scales

import moeabip
from moeabip import plot
from moeabip.plot.flows import flows


def drawn(result, **options):
    ax = plot.scales(result, Figure((7, 4.2), layout="constrained").add_subplot(), **options)
    ax.figure.draw_without_rendering()
    return ax


def test_bars_and_bands_hold_the_vertices_that_scales_share():
    graph = moeabip.BipartiteGraph(np.ones((30, 30)))
    rng = np.random.default_rng(0)
    result = with_scales(graph, *(rng.integers(0, k, 60) for k in (1, 3, 7)))
    columns, between = flows(result)
    unit = columns[0].heights[0] / 60
    for bars, scale in zip(columns, result.scales, strict=True):
        assert bars.sizes.tolist() == scale.sizes[bars.numbers].tolist()
        edges = np.column_stack([bars.tops, bars.tops + unit * bars.sizes]).ravel()
        assert (np.diff([-1e-9, *edges, 1 + 1e-9]) > 0).all()
    ends = []
    for bars, tops in zip(columns[1:], between[1][1:3], strict=True):
        ends.append(bars.numbers[np.searchsorted(bars.tops, tops + unit / 2) - 1])
        order = np.argsort(tops)
        assert (np.diff(tops[order]) >= between[1].heights[order][:-1] - 1e-12).all()
    found, wanted = np.zeros((2, 3, 7))
    found[*ends] = between[1].heights / unit
    np.add.at(wanted, (result.scales[1].labels, result.scales[2].labels), 1)
    assert found == pytest.approx(wanted)


def test_nested_scales_have_no_crossing_and_leave_out_vertices_without_edges():
    columns, between = flows(nested_result())
    assert [bars.sizes.tolist() for bars in columns] == [[48] * 2, [24] * 4, [12] * 8]
    assert all((bands.starts.argsort() == bands.ends.argsort()).all() for bands in between)
    ax = drawn(nested_result(), layer_names=("plants", r"$\bad{$"))
    labels = [label.get_text().split() for label in ax.get_xticklabels()]
    assert [(words[0], "recommended" in words) for words in labels] == [("2", 0), ("4", 1), ("8", 0)]
    assert r"100 $\bad{$" in " ".join(ax.get_title("left").split())


@pytest.mark.parametrize("counts", [[1], [3], [2, 10, 40, 150, 600]])
def test_no_labels_collide_with_one_scale_or_hundreds_of_groups(counts):
    place = np.tile(np.arange(1200) // 2, 2)
    ax = drawn(
        with_scales(
            moeabip.BipartiteGraph(np.kron(np.eye(600), np.ones((2, 2)))), *(place * k // 600 for k in counts)
        )
    )
    boxes = [text.get_window_extent() for text in (*ax.texts, *ax.get_xticklabels())]
    assert len(ax.texts) >= counts[0]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_only_a_result_has_scales():
    with pytest.raises(moeabip.InputError, match="result is a Partition"):
        plot.scales(nested_result().best)
