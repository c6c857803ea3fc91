import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moeabip import InputError
from moeabip.generators import block_model

from support import seeds


def share_between(planted):
    rows, cols = planted.graph.biadjacency.nonzero()
    return np.mean(planted.labels[rows] != planted.labels[planted.graph.n_rows + cols])


@given(st.integers(1, 48), seeds)
def test_sizes_and_edges_are_exact_up_to_a_full_matrix(n_edges, seed):
    planted = block_model([1, 2, 3], [4, 1, 3], n_edges, 0.2, largest_component=False, seed=seed)
    assert planted.graph.n_edges == planted.graph.total_weight == n_edges
    assert [np.bincount(side).tolist() for side in np.split(planted.labels, [6])] == [[1, 2, 3], [4, 1, 3]]


@pytest.mark.parametrize("mixing", [0, 0.3, 1])
def test_mixing_is_the_share_between_communities(mixing):
    planted = block_model([900, 2000, 1500], [3000, 800, 1000], 20_000, mixing, largest_component=False)
    assert share_between(planted) == pytest.approx(mixing, abs=0.015 if mixing == 0.3 else 0)


def test_largest_component_keeps_its_labels():
    whole = block_model([50, 30], [40, 30], 130, 0.2, largest_component=False, seed=3)
    part = block_model([50, 30], [40, 30], 130, 0.2, seed=3)
    kept = whole.graph.components == np.bincount(whole.graph.components).argmax()
    assert part.graph.n_components == 1 < whole.graph.n_components
    assert np.array_equal(part.labels, whole.labels[kept])
    assert np.array_equal(part.graph.to_numpy(), whole.graph.to_numpy()[kept[:80]][:, kept[80:]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([2, 2], [2], 3, 0.1), "equally many"),
        ((4, [2], 3, 0.1), "row_sizes"),
        (([2, 0], [2, 2], 3, 0.1), "row_sizes"),
        (([2, 2], [2, 2], 9, 0), "room for 8"),
        (([2, 2], [2, 2], 9, 1e-12), "repeat"),
        (([2, 2], [2, 2], 3, 2), "mixing"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        block_model(*arguments)
