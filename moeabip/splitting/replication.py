"""The test of whether some rows are of more than one kind.

Half of the rows suggest markers: the cols at one end of their leading axis. If the rows differ only in their
totals and by chance, the other half holds those markers independently, and the variance of their sum is the
sum of their variances. If they are of several kinds, markers come together and it is greater.

Only markers of one sign are summed. Cols that exclude each other, such as the answers to one question or
the alleles of one locus, then lower the variance and never raise it.

A trial also asks `crossing` and `gaps` for the two kinds of group that this test cannot see.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip.graph.weighting import weighted_rows, with_unit_rows
from moeabip.splitting.crossing import crossings
from moeabip.splitting.gaps import are_graded, gap
from moeabip.splitting.residuals import Lists, Residuals, excerpt, row_sums

# A split holds above this z. In noise z is about -1, since a row with given totals has more of one col only
# if it has less of others, so the true level is far below the nominal 0.1%.
HOLDS = 3.0
# Each half needs three rows to differ in more than one way.
FEWEST_ROWS = 6
# Above this z no further test is needed.
CLEAR = 4.0
_ENOUGH_FOR_A_GAP = 1000


class Trial(NamedTuple):
    """The evidence for a split, and each row's place along the axis that gave it."""

    z: float
    places: Array


class Rows:
    """A matrix without empty rows, and the trials of subsets of them. Each subset is tried only once."""

    def __init__(self, matrix: sparse.csr_array, seed: int = 0) -> None:
        logs = weighted_rows(matrix, "log")
        totals, degrees = logs.sum(axis=1), np.diff(logs.indptr)
        # Scaled by anything but a function of its totals, a row's cols would rise and fall together.
        logs.data /= np.repeat(np.sqrt(totals), degrees)
        self._lists, self._totals = Lists.of(logs), np.log(np.column_stack([totals, degrees]))
        self._rng, self._places = np.random.default_rng(seed), np.full(matrix.shape[1], -1, np.int32)
        self._roots, self._is_graded = Lists.of(with_unit_rows(matrix.sqrt())), are_graded(matrix.data)
        self._known: dict[bytes, Trial] = {}

    def trial(self, rows: Array) -> Trial:
        """Of these rows, which must be in rising order."""
        if (key := rows.tobytes()) not in self._known:
            self._known[key] = self.new_trial(rows)
        return self._known[key]

    def new_trial(self, rows: Array) -> Trial:
        """With new random halves. Each half suggests markers for the other, and the clearer result counts."""
        if len(rows) < FEWEST_ROWS:
            return Trial(0.0, np.zeros(len(rows)))
        order = self._rng.permutation(len(rows))
        halves = np.sort(order[: len(rows) // 2]), np.sort(order[len(rows) // 2 :])
        order, middle = np.concatenate(halves), len(halves[0])
        both = excerpt(self._lists, rows[order], self._places)
        first, second = both.cut_at(middle)
        pair = [
            Residuals(each, self._totals[rows[half]])
            for each, half in zip((first, second), halves, strict=True)
        ]
        outcomes = crossings(both, self._totals[rows[order]], middle)
        for suggesting, held_out in (pair, pair[::-1]):
            axis = suggesting.leading_axis(self._rng)
            outcomes += [(_co_occurrence(held_out, np.maximum(end, 0)), axis) for end in (axis, -axis)]
        z, axis = max(outcomes, key=lambda outcome: outcome[0])
        if z < CLEAR and (lumps := self._gap(rows)).z > z:
            return lumps
        return Trial(z, row_sums(both, axis)[np.argsort(order)])

    def _gap(self, rows: Array) -> Trial:
        # A stream of its own, so that later halves do not depend on whether this test was needed.
        rng = self._rng.spawn(1)[0]
        drawn = rng.permutation(rows)[:_ENOUGH_FOR_A_GAP]
        first, second = excerpt(self._roots, drawn, self._places).cut_at(len(drawn) // 2)
        z, axis = gap(first, second, self._is_graded, rng)
        if z <= HOLDS:
            return Trial(-np.inf, np.zeros(0))
        # An excerpt numbers the cols as they first appear, so those of the drawn rows keep their numbers.
        whole = excerpt(self._roots, np.concatenate([drawn, rows]), self._places)
        return Trial(z, row_sums(whole, np.pad(axis, (0, whole.n_cols - len(axis))))[len(drawn) :])


def _co_occurrence(held_out: Residuals, markers: Array) -> float:
    """The variance ratio as a z, by Satterthwaite's degrees of freedom and the Wilson-Hilferty cube root."""
    sums, independent = held_out.scores(markers), held_out.squares(markers**2)
    if markers**2 @ held_out.variances == 0:
        return 0.0
    ratio = sums @ sums / independent.sum()
    spread = 2 / 9 * (independent @ independent) / (independent.sum() ** 2 * held_out.freedom)
    return float((np.cbrt(ratio) - 1 + spread) / spread**0.5)
