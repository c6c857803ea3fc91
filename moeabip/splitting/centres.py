"""Groups of rows of length 1, and the cosines with their centres."""

import numpy as np
from scipy import sparse

from moeabip._compiled import Array, kernel
from moeabip.graph.numbering import renumber
from moeabip.splitting.residuals import Lists

_MOST_PASSES = 5
# Each col speaks only for the groups in which it weighs most, so the time does not grow with their number.
_MOST_GROUPS_PER_COL = 64
_ROUNDING = 1e-9


def group_sums(vectors: sparse.csr_array, labels: Array) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels))))) @ vectors


def settled(vectors: Lists, labels: Array) -> Array:
    """The labels after each row has gone to the nearest centre, a few times over. A group may vanish."""
    labels = labels.astype(np.int32)
    for _ in range(_MOST_PASSES):
        nearest = nearest_groups(vectors, labels)[0]
        if np.array_equal(nearest, labels):
            break
        labels = nearest
        renumber(labels)
    return labels


def nearest_groups(vectors: Lists, labels: Array) -> tuple[Array, Array]:
    """Each row's nearest group and that cosine. Its own group is taken without it, and wins a tie."""
    by_col, squares = _sums_by_col(vectors, labels, int(labels.max()) + 1)
    lengths, floors = np.sqrt(squares), np.zeros(vectors.n_cols)
    centres = by_col._replace(data=by_col.data / lengths[by_col.indices])
    if (counts := np.diff(centres.indptr)).max() > _MOST_GROUPS_PER_COL:
        cols = np.repeat(np.arange(vectors.n_cols), counts)
        crowded = np.flatnonzero(counts > _MOST_GROUPS_PER_COL)
        floors[crowded] = centres.data[
            np.lexsort((-centres.data, cols))[centres.indptr[crowded] + _MOST_GROUPS_PER_COL]
        ]
        stays = centres.data > floors[cols]
        indptr = np.append(0, stays.cumsum())[centres.indptr]
        centres = Lists(indptr, centres.indices[stays], centres.data[stays], centres.n_cols)
    return _nearest(vectors, labels, centres, lengths, floors)


@kernel
def _sums_by_col(vectors: Lists, labels: Array, k: int) -> tuple[Lists, Array]:
    """For each col, its sum in each group that has it; and each group's squared length."""
    starts = np.zeros(vectors.n_cols + 1, np.int64)
    for col in vectors.indices:
        starts[col + 1] += 1
    for col in range(vectors.n_cols):
        starts[col + 1] = starts[col] + min(k, starts[col + 1])
    ends, groups, sums = starts[:-1].copy(), np.empty(starts[-1], np.int32), np.zeros(starts[-1])
    for row in np.argsort(labels):
        for entry in range(vectors.indptr[row], vectors.indptr[row + 1]):
            col = vectors.indices[entry]
            if ends[col] == starts[col] or groups[ends[col] - 1] != labels[row]:
                groups[ends[col]] = labels[row]
                ends[col] += 1
            sums[ends[col] - 1] += vectors.data[entry]
    indptr, squares, at = np.zeros(vectors.n_cols + 1, np.int64), np.zeros(k), 0
    for col in range(vectors.n_cols):
        for place in range(starts[col], ends[col]):
            groups[at], sums[at] = groups[place], sums[place]
            squares[groups[at]] += sums[at] ** 2
            at += 1
        indptr[col + 1] = at
    return Lists(indptr, groups[:at], sums[:at], k), squares


@kernel
def _nearest(
    vectors: Lists, labels: Array, centres: Lists, lengths: Array, floors: Array
) -> tuple[Array, Array]:
    """A centre that a col does not list is taken to have that col's floor."""
    nearest, cosines = labels.copy(), np.zeros(len(labels))
    leads, reached = np.zeros(len(lengths)), np.empty(len(lengths), np.int32)
    for row in range(len(labels)):
        own, n_reached, base = labels[row], 0, 0.0
        start, stop = vectors.indptr[row], vectors.indptr[row + 1]
        for entry in range(start, stop):
            col, value = vectors.indices[entry], vectors.data[entry]
            base += value * floors[col]
            for place in range(centres.indptr[col], centres.indptr[col + 1]):
                group = centres.indices[place]
                if leads[group] == 0:
                    reached[n_reached] = group
                    n_reached += 1
                leads[group] += max(value * (centres.data[place] - floors[col]), 1e-300)
        product = (base + leads[own]) * lengths[own]
        rest = lengths[own] ** 2 - 2 * product + 1
        cosines[row] = (product - 1) / np.sqrt(rest) if rest > _ROUNDING else 0.0
        for place in range(n_reached):
            group = reached[place]
            if group != own and base + leads[group] > max(cosines[row], 0.0) + _ROUNDING:
                nearest[row], cosines[row] = group, base + leads[group]
            leads[group] = 0
    return nearest, cosines
