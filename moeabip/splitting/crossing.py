"""The test of whether rows with different totals are of different kinds.

A fit on the totals also removes groups whose totals differ. But if rows differ only in depth, poor and rich
rows rank the cols alike. So half of the rows suggest pairs of cols that they rank in opposite ways, and the
other half shows whether they do.
"""

from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip.splitting.residuals import Lists

_MOST_PAIRS = 64
# A pair is suggested if both sides set it apart by this many standard errors.
_SUGGESTED = 1.0
_FEWEST_A_SIDE = 3
# No single pair counts for more standard errors than this.
_SUREST = 5.0
# Cols of unequal clumping cross slightly even among rows of one kind, so this many deviations do not count.
_SLIGHT = 0.1


class _Half(NamedTuple):
    """The `_moments` and the numbers of its poor and its rich rows."""

    moments: Array
    sizes: Array

    def margins(self, ups: Array, downs: Array) -> Array:
        """By how many standard errors one side prefers `ups` and the other `downs`, whichever is less."""
        means, variances = self.moments[:, 0], self.moments[:, 1]
        gaps = (means[:, ups] - means[:, downs]) * [[1], [-1]]
        errors = np.sqrt(np.maximum(variances[:, ups] + variances[:, downs], 0))
        gaps -= _SLIGHT * errors * np.sqrt(self.sizes)
        return (gaps / np.maximum(np.hypot(errors, gaps / _SUREST), 1e-300)).min(axis=0)


def upper_part(places: Array) -> Array:
    """A mask of the values above the cut that leaves the least variance on its two sides."""
    order, below = np.argsort(places, kind="stable"), np.arange(1, len(places))
    between = np.cumsum(places[order] - places.mean())[:-1] ** 2 / (below * below[::-1])
    return np.argsort(order) > between.argmax()


def crossings(lists: Lists, totals: Array, middle: int) -> list[tuple[float, Array]]:
    """A z and the cols' loadings, for each half and each principal axis of the totals.

    The second half starts at row `middle`.
    """
    axes, spreads, _ = np.linalg.svd(totals - totals.mean(axis=0), full_matrices=False)
    outcomes = []
    for axis in axes.T[spreads > 1e-6]:
        parts = upper_part(axis) + 2 * (np.arange(len(axis)) >= middle)
        if (sizes := np.bincount(parts, minlength=4)).min() >= _FEWEST_A_SIDE:
            first, second = map(_Half, _moments(lists, parts).reshape(2, 2, 2, -1), sizes.reshape(2, 2, 1))
            outcomes += [_crossing(first, second), _crossing(second, first)]
    return outcomes


@kernel
def _moments(lists: Lists, parts: Array) -> Array:
    """For each of four parts, each col's mean and the variance of that mean."""
    moments, sizes = np.zeros((4, 2, lists.n_cols)), np.zeros(4)
    for row in range(len(parts)):
        sizes[parts[row]] += 1
        for entry in range(lists.indptr[row], lists.indptr[row + 1]):
            moments[parts[row], 0, lists.indices[entry]] += lists.data[entry]
            moments[parts[row], 1, lists.indices[entry]] += lists.data[entry] ** 2
    for part in range(4):
        for col in range(lists.n_cols):
            mean = moments[part, 0, col] / sizes[part]
            moments[part, 0, col] = mean
            moments[part, 1, col] = (moments[part, 1, col] / sizes[part] - mean**2) / (sizes[part] - 1)
    return moments


def _crossing(suggesting: _Half, held_out: _Half) -> tuple[float, Array]:
    """Where the sides agree on a pair, its margin is at most a standard normal."""
    ranks = suggesting.moments[:, 0].argsort(kind="stable").argsort()
    by_shift, loadings = np.argsort(ranks[0] - ranks[1], kind="stable"), np.zeros(ranks.shape[1])
    count = min(_MOST_PAIRS, len(by_shift) // 2)
    # Cols that are about equally common are paired, since those are the likeliest to cross.
    ups, downs = (
        end[np.argsort(ranks[:, end].sum(axis=0))] for end in (by_shift[::-1][:count], by_shift[:count])
    )
    kept = suggesting.margins(ups, downs) > _SUGGESTED
    loadings[ups[kept]], loadings[downs[kept]] = 1, -1
    return float(held_out.margins(ups, downs)[kept].sum() / max(kept.sum(), 1) ** 0.5), loadings
