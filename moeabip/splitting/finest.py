"""The finest groups of a layer that the data supports."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from moeabip._compiled import Array, one_blas_thread
from moeabip.graph import BipartiteGraph
from moeabip.graph.followers import layer_slices, place_others
from moeabip.graph.numbering import identity, renumber
from moeabip.graph.weighting import weighted_rows, with_unit_rows
from moeabip.splitting.centres import group_sums, nearest_groups, settled
from moeabip.splitting.crossing import upper_part
from moeabip.splitting.replication import FEWEST_ROWS, HOLDS, Rows
from moeabip.splitting.residuals import Lists, excerpt
from moeabip.splitting.table import table_of

# An early split may cut through a group. The first round mends that, and the second splits what it hid.
_ROUNDS = 2
# Groups whose trials only just fail have parts that they are too small to prove.
_JUST_FAILS = HOLDS / 2
# A component below this share of the largest may be a crumb.
CRUMB_SHARE = 0.02
# So many `surplus_edges` are no accident.
SURE_SURPLUS = 3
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

    @property
    def plain_size(self) -> float:
        """A size that is enough for a group, since one without parts has it. Infinite if there is none."""
        return np.inf if self.has_parts else float(np.bincount(self.labels).min())

    def on(self, graph: BipartiteGraph, layer: str) -> Array:
        """Labels for all vertices. Those of the layer without edges join the largest group."""
        labels = np.full(graph.n_vertices, np.bincount(self.labels).argmax(), np.int32)
        labels[self.vertices] = self.labels
        return place_others(graph, layer, labels[layer_slices(graph, layer)[0]])


def finest_of(graph: BipartiteGraph, layer: str) -> Finest:
    """It is the same for every search, and is kept as long as the graph."""
    known = _KNOWN.setdefault(graph, {})
    if layer not in known:
        matrix, vertices = table_of(graph, layer)
        known[layer] = Finest(vertices, *divided(matrix, _without_crumbs(graph, vertices)))
    return known[layer]


def members_of(labels: Array) -> list[Array]:
    return np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])


def divided(matrix: sparse.csr_array, labels: Array) -> tuple[Array, bool]:
    """Split groups while a split holds, and join neighbours between which none does. Also `has_parts`."""
    rows, vectors = Rows(matrix), weighted_rows(matrix, "tfidf")
    lists = Lists.of(vectors)
    with one_blas_thread():
        for _ in range(_ROUNDS):
            labels = settled(lists, _split(rows, lists, labels))
            labels = settled(lists, _joined(rows, vectors, labels))
        renumber(labels)
        evidence = sum(len(group) * rows.new_trial(group).z for group in members_of(labels)) / len(labels)
    return labels, bool(evidence > _JUST_FAILS)


def surplus_edges(graph: BipartiteGraph) -> Array:
    """Each component's edges beyond one a vertex. Beside its largest, sparse noise has none."""
    return np.bincount(graph.components, graph.degrees) / 2 - np.bincount(graph.components)


def _without_crumbs(graph: BipartiteGraph, vertices: Array) -> Array:
    """Rows that no path joins need no test. But sparse noise sheds crumbs too, which join the largest."""
    sizes = np.bincount(components := graph.components[vertices])
    is_crumb = sizes < np.clip(CRUMB_SHARE * sizes.max(), 2, FEWEST_ROWS)
    is_crumb &= surplus_edges(graph)[: len(sizes)] < SURE_SURPLUS
    labels = np.where(is_crumb[components], sizes.argmax(), components).astype(np.int32)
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
