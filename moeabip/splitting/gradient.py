"""Telling a gradient from groups. Splits hold in both, but a gradient's parts shade into each other."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip.graph.numbering import identity
from moeabip.graph.weighting import with_unit_rows
from moeabip.splitting.centres import group_sums, nearest_groups, settled
from moeabip.splitting.crossing import upper_part
from moeabip.splitting.finest import members_of
from moeabip.splitting.replication import FEWEST_ROWS, HOLDS, Rows
from moeabip.splitting.residuals import Lists

# A ring needs three parts to show, and a plane about six.
_MOST_PARTS = 6
# Between two groups there is a gap if the rows lie this much more thinly there than at the centres. They are
# counted with a bell of this width, where the centres are at -1 and 1.
_THIN, _BELL = 0.1, 0.25


def coarse_cuts(rows: Rows, vectors: sparse.csr_array) -> Iterator[Array]:
    """Labels for ever more parts. Each step splits the largest part in which a split holds."""
    labels, lists = np.zeros(vectors.shape[0], np.int32), Lists.of(vectors)
    for _ in range(_MOST_PARTS - 1):
        by_size = sorted(members_of(labels), key=len, reverse=True)
        if (group := next((each for each in by_size if rows.trial(each).z > HOLDS), None)) is None:
            return
        labels = labels.copy()
        labels[group[upper_part(rows.trial(group).places)]] = len(by_size)
        if (labels := settled(lists, labels)).any():
            yield labels


def shading(rows: Rows, vectors: sparse.csr_array, labels: Array) -> float:
    """The share of the main difference within each part that the rows' likeness to the other parts explains.

    It is an adjusted R squared. Topics that have subtopics, and groups blurred by noise, stay far below 1.
    """
    sizes = np.bincount(labels)
    likeness, explained = vectors @ group_sums(vectors, labels).T.toarray(), 0.0
    likeness[np.arange(len(labels)), labels] -= 1
    likeness /= np.maximum(sizes - (labels[:, None] == np.arange(len(sizes))), 1)
    for part, group in enumerate(members_of(labels)):
        places = rows.trial(group).places
        if len(group) >= len(sizes) + FEWEST_ROWS and places.var() > 0:
            terms = likeness[group] - likeness[group, part, None]
            terms[:, part] = 1
            errors = places - terms @ np.linalg.lstsq(terms, places)[0]
            explained += len(group) * (1 - errors.var(ddof=len(sizes)) / places.var(ddof=1))
    return explained / len(labels)


def has_gaps(vectors: sparse.csr_array, labels: Array) -> bool:
    """Whether most rows are in a group that a gap divides from its nearest."""
    groups, sums, apart = members_of(labels), group_sums(vectors, labels), 0
    neighbors = nearest_groups(Lists.of(with_unit_rows(sums)), identity(len(groups)))[0]
    for one, other in enumerate(neighbors.tolist()):
        pair, sizes = (
            vectors[np.concatenate([groups[one], groups[other]])],
            [len(groups[one]), len(groups[other])],
        )
        sides = np.repeat(np.eye(2), sizes, axis=0)
        # Each row is left out of its own centre, or noise would push it away from the other.
        likeness = ((pair @ sums[[one, other]].T).toarray() - sides) / np.maximum(sizes - sides, 1)
        places = likeness @ [1, -1]
        high, low = places @ sides / sizes
        if one == other or high > low:
            places = 2 * (places - low) / max(high - low, 1e-12) - 1
            density = np.exp(-(((places[:, None] - [-1, 1, 0]) / _BELL) ** 2) / 2).sum(axis=0)
            apart += sizes[0] * (one == other or density[2] < _THIN * density[:2].min())
    return 2 * apart > len(labels)
