"""Your own objective: communities that are modular and also pure in a vertex attribute."""

from pathlib import Path

import numpy as np

import moeabip

graph = moeabip.read(Path(__file__).with_name("southern_women.csv"))
# The attribute here: whether a woman went to at least five events.
is_regular = graph.degrees[: graph.n_rows] >= 5


def impurity(labels):
    """The share of women who are in the minority of their community. Lower is better."""
    counts = np.zeros((labels.max() + 1, 2))
    np.add.at(counts, (labels[: graph.n_rows], is_regular.astype(int)), 1)
    return counts.min(axis=1).sum() / graph.n_rows


result = moeabip.detect(graph, objectives=["barber", impurity], seed=1)
for partition in result.front:
    print(f"impurity = {impurity(partition.labels):.2f}: {partition}")
