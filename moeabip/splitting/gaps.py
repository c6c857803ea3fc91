"""The test of whether rows form two lumps with a gap between them.

It finds groups that differ in too few cols for markers to come together. Half of the rows suggest two
centres. If the rows formed one lump, the other half would lie no more thinly between those than at them.
"""

import numpy as np

from moeabip._compiled import Array
from moeabip.splitting.crossing import upper_part
from moeabip.splitting.residuals import Lists, col_sums, row_sums

_POWER_STEPS, _CENTRE_STEPS = 5, 3
# A gap holds this many times fewer rows than either lump, and the lumps hold this share of all.
_THINNER, _IN_LUMPS = 3, 0.5
# A col is a measurement if this share of the rows have it, and the table has more values than a rating scale.
_EVERYWHERE, _MOST_RATINGS = 0.9, 11


def are_graded(weights: Array) -> bool:
    return len(np.unique(weights)) > _MOST_RATINGS


def gap(first: Lists, second: Lists, is_graded: bool, rng: np.random.Generator) -> tuple[float, Array]:
    """A z from both halves, whose rows have length 1, and the cols' loadings."""
    lump, between, loadings = 0, 0, np.zeros(first.n_cols)
    for suggesting, held_out in ((first, second), (second, first)):
        axis, centres = _two_centres(suggesting, is_graded, rng)
        if centres[1] > centres[0]:
            steps = np.rint(2 * (row_sums(held_out, axis) - centres[0]) / (centres[1] - centres[0]))
            counts = (steps == np.arange(3)[:, None]).sum(axis=1)
            if counts[0] + counts[2] >= _IN_LUMPS * held_out.n_rows:
                lump, between, loadings = lump + min(counts[0], counts[2]), between + counts[1], axis
    return float((lump - _THINNER * between) / max(lump + _THINNER**2 * between, 1) ** 0.5), loadings


def _two_centres(rows: Lists, is_graded: bool, rng: np.random.Generator) -> tuple[Array, list[float]]:
    """The axis between the centres of 2-means, and a place on it for each."""
    places = rng.normal(size=rows.n_rows)
    for _ in range(_POWER_STEPS):
        places = row_sums(rows, col_sums(rows, (places - places.mean()) / (np.ptp(places) or 1)))
    for _ in range(_CENTRE_STEPS):
        is_upper = upper_part(places)
        upper, lower = (col_sums(rows, side * 1.0) for side in (is_upper, ~is_upper))
        # Centres of length 1, since the mean of rows with few edges is shorter than that of full ones.
        axis = upper / np.linalg.norm(upper) - lower / np.linalg.norm(lower)
        places = row_sums(rows, axis)
    # Any answer of yes or no divides the rows in two, so the gap must not rest on one.
    for col in (axis.argmax(), axis.argmin()):
        axis[col] *= is_graded and np.count_nonzero(rows.indices == col) >= _EVERYWHERE * rows.n_rows
    places = row_sums(rows, axis)
    # A side may hold several lumps, of which the one beside the gap counts.
    return axis, [np.quantile(places[~is_upper], 0.75), np.quantile(places[is_upper], 0.25)]
