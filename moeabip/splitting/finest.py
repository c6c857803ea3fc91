"""The finest groups of a layer that the data supports."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from moeabip._compiled import Array, one_blas_thread
from moeabip.graph import BipartiteGraph, Partition
from moeabip.graph.followers import layer_slices, place_others
from moeabip.graph.numbering import identity, renumber
from moeabip.graph.weighting import weighted_rows, with_unit_rows
from moeabip.splitting.centres import group_sums, nearest_groups, settled
from moeabip.splitting.replication import HOLDS, Rows
from moeabip.splitting.residuals import Lists, excerpt

# An early split may cut through a group. The first round mends that, and the second splits what it hid.
_ROUNDS = 2
# Groups whose trials only just fail have parts that they are too small to prove.
_JUST_FAILS = HOLDS / 2
_KNOWN: WeakKeyDictionary[BipartiteGraph, dict[str, "Finest"]] = WeakKeyDictionary()


class Finest(NamedTuple):
    """A label for each of the layer's `vertices`, which are those with edges.

    `has_parts` is False if the rows of each group differ only in their totals and by chance.
    """

    vertices: Array
    labels: Array
    has_parts: bool

    @property
    def k(self) -> int:
        return int(self.labels.max()) + 1


def finest_of(graph: BipartiteGraph, layer: str) -> Finest:
    """`divided` for a layer. It is the same for every search, and is kept as long as the graph."""
    known = _KNOWN.setdefault(graph, {})
    if layer not in known:
        own = layer_slices(graph, layer)[0]
        known[layer] = Finest(own.start + np.flatnonzero(graph.degrees[own]), *divided(rows_of(graph, layer)))
    return known[layer]


def rows_of(graph: BipartiteGraph, layer: str) -> sparse.csr_array:
    """The matrix with a row for each vertex of the layer, without the vertices that have no edges."""
    rows, cols = (np.flatnonzero(each) for each in np.split(graph.degrees, [graph.n_rows]))
    matrix = graph.biadjacency[rows][:, cols]
    return sparse.csr_array(matrix if layer == "rows" else matrix.T)


def as_partition(graph: BipartiteGraph, layer: str, labels: Array) -> Partition:
    """From labels of the layer's vertices with edges. The others of that layer join the largest group."""
    has_edges = graph.degrees[layer_slices(graph, layer)[0]] > 0
    padded = np.full(len(has_edges), np.bincount(labels).argmax(), np.int32)
    padded[has_edges] = labels
    return Partition(graph, place_others(graph, layer, padded))


def members_of(labels: Array) -> list[Array]:
    return np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])


def divided(matrix: sparse.csr_array) -> tuple[Array, bool]:
    """Split groups while a split holds, and join neighbours between which none does. Also `has_parts`."""
    rows, vectors = Rows(matrix), weighted_rows(matrix, "tfidf")
    lists, labels = Lists.of(vectors), _components(matrix)
    with one_blas_thread():
        for _ in range(_ROUNDS):
            labels = settled(lists, _split(rows, lists, labels))
            labels = settled(lists, _joined(rows, vectors, labels))
        evidence = sum(len(group) * rows.new_trial(group).z for group in members_of(labels)) / len(labels)
    return labels, bool(evidence > _JUST_FAILS)


def _components(matrix: sparse.csr_array) -> Array:
    """Rows that no path joins need no test. A row that shares no col is no group, and joins the largest."""
    labels = BipartiteGraph(matrix).components[: matrix.shape[0]].astype(np.int32)
    sizes = np.bincount(labels)
    labels[sizes[labels] == 1] = sizes.argmax()
    renumber(labels)
    return labels


def _split(rows: Rows, vectors: Lists, labels: Array) -> Array:
    waiting, labels, k = members_of(labels), labels.copy(), int(labels.max()) + 1
    places = np.full(vectors.n_cols, -1, np.int32)
    while waiting:
        trial = rows.trial(group := waiting.pop())
        if trial.z > HOLDS:
            cut = upper_part(trial.places)
            sides = settled(excerpt(vectors, group, places), cut)
            is_new = sides > 0 if sides.any() else cut
            labels[group[is_new]], k = k, k + 1
            waiting += [group[is_new], group[~is_new]]
    return labels


def upper_part(places: Array) -> Array:
    """A mask of the values above the cut that leaves the least variance on its two sides."""
    order, below = np.argsort(places, kind="stable"), np.arange(1, len(places))
    between = np.cumsum(places[order] - places.mean())[:-1] ** 2 / (below * below[::-1])
    return np.argsort(order) > between.argmax()


def _joined(rows: Rows, vectors: sparse.csr_array, labels: Array) -> Array:
    while True:
        groups, homes = members_of(labels), identity(int(labels.max()) + 1)
        neighbors, cosines = nearest_groups(Lists.of(with_unit_rows(group_sums(vectors, labels))), homes)
        is_free = np.ones(len(groups), bool)
        for one in np.argsort(-cosines, kind="stable").tolist():
            other = int(neighbors[one])
            if one != other and is_free[one] and is_free[other]:
                both = np.sort(np.concatenate([groups[one], groups[other]]))
                if rows.trial(both).z <= HOLDS:
                    homes[one], is_free[[one, other]] = other, False
        if is_free.all():
            return labels
        labels = homes[labels]
        renumber(labels)
