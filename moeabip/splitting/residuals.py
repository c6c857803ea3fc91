"""What is left of some rows once their totals are accounted for, without making them dense."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from moeabip._compiled import Array, kernel

# A fit takes one more function of the totals for every so many rows.
_ROWS_PER_TERM = 4
# A col's variance is raised by this share of the mean one, so that a rare col cannot make an axis alone.
_RIDGE = 0.5
_LANCZOS_STEPS = 14
_ROUNDING = 1e-9


class Lists(NamedTuple):
    """The rows of a CSR matrix. Making one costs far less than a SciPy matrix does."""

    indptr: Array
    indices: Array
    data: Array
    n_cols: int

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "Lists":
        indptr, indices = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32)
        return cls(indptr, indices, np.array(matrix.data, np.float64), matrix.shape[1])

    @property
    def n_rows(self) -> int:
        return len(self.indptr) - 1

    def cut_at(self, row: int) -> tuple["Lists", "Lists"]:
        """The rows before this one, and the rest."""
        (indptr, indices, data, n_cols), cut = self, self.indptr[row]
        first = Lists(indptr[: row + 1], indices[:cut], data[:cut], n_cols)
        return first, Lists(indptr[row:] - cut, indices[cut:], data[cut:], n_cols)


@kernel
def excerpt(lists: Lists, rows: Array, places: Array) -> Lists:
    """These rows on the cols that they use. `places` has -1 for each col, before and after."""
    indptr = np.zeros(len(rows) + 1, np.int64)
    for place in range(len(rows)):
        indptr[place + 1] = indptr[place] + lists.indptr[rows[place] + 1] - lists.indptr[rows[place]]
    indices, data = np.empty(indptr[-1], np.int32), np.empty(indptr[-1])
    used, n_cols, at = np.empty(min(indptr[-1], lists.n_cols), np.int32), 0, 0
    for row in rows:
        for entry in range(lists.indptr[row], lists.indptr[row + 1]):
            col = lists.indices[entry]
            if places[col] < 0:
                places[col], used[n_cols] = n_cols, col
                n_cols += 1
            indices[at], data[at] = places[col], lists.data[entry]
            at += 1
    for place in range(n_cols):
        places[used[place]] = -1
    return Lists(indptr, indices, data, n_cols)


@kernel
def row_sums(lists: Lists, of_cols: Array) -> Array:
    """The matrix times a vector."""
    sums = np.empty(len(lists.indptr) - 1)
    for row in range(len(sums)):
        total = 0.0
        for entry in range(lists.indptr[row], lists.indptr[row + 1]):
            total += lists.data[entry] * of_cols[np.uint32(lists.indices[entry])]
        sums[row] = total
    return sums


@kernel
def col_sums(lists: Lists, of_rows: Array) -> Array:
    """A vector times the matrix."""
    sums = np.zeros(lists.n_cols)
    for row in range(len(of_rows)):
        for entry in range(lists.indptr[row], lists.indptr[row + 1]):
            sums[np.uint32(lists.indices[entry])] += lists.data[entry] * of_rows[row]
    return sums


@kernel
def _excess_squares(lists: Lists, basis: Array, slopes: Array) -> Array:
    """For each entry, its squared residual less the one that a zero would have in its place."""
    excess = np.empty(len(lists.data))
    for row in range(len(basis)):
        for entry in range(lists.indptr[row], lists.indptr[row + 1]):
            fitted = 0.0
            for term in range(basis.shape[1]):
                fitted += basis[row, term] * slopes[lists.indices[entry], term]
            excess[entry] = lists.data[entry] * (lists.data[entry] - 2 * fitted)
    return excess


def smooth_basis(totals: Array) -> Array:
    """Orthonormal columns that span a constant and low powers of the rows' two log totals."""
    weight, degree = (totals - totals.mean(axis=0)).T
    terms = (np.ones(len(totals)), weight, degree, weight**2, degree**2, weight**3)
    kept = np.array(terms[: 1 + len(totals) // _ROWS_PER_TERM]).T
    # Equal totals differ by rounding, which must not be scaled up into a term.
    kept /= np.maximum(np.linalg.norm(kept, axis=0), _ROUNDING**0.5)
    vectors, values, _ = np.linalg.svd(kept, full_matrices=False)
    return np.ascontiguousarray(vectors[:, values > _ROUNDING**0.5])


class Residuals:
    """The matrix R of what a least-squares fit on `smooth_basis(totals)` leaves of each col."""

    def __init__(self, lists: Lists, totals: Array) -> None:
        self.lists, self._basis = lists, smooth_basis(totals)
        self._slopes = np.column_stack([col_sums(lists, term) for term in self._basis.T.copy()])
        self._excess = lists._replace(data=_excess_squares(lists, self._basis, self._slopes))
        squares = np.bincount(lists.indices, lists.data**2, lists.n_cols)
        variances = squares - np.square(self._slopes).sum(axis=1)
        self.variances = np.where(variances > _ROUNDING * squares, variances, 0.0)

    @property
    def freedom(self) -> float:
        """The share of the rows' degrees of freedom that the fit leaves."""
        return 1 - self._basis.shape[1] / len(self._basis)

    def unexplained(self, of_rows: Array) -> Array:
        return of_rows - self._basis @ (of_rows @ self._basis)

    def scores(self, loadings: Array) -> Array:
        """`R @ loadings`."""
        return self.unexplained(row_sums(self.lists, loadings))

    def squares(self, weights: Array) -> Array:
        """`R**2 @ weights`."""
        weights = weights * (self.variances > 0)
        of_zeros = self._basis @ (self._slopes.T @ (self._slopes * weights[:, None]))
        return row_sums(self._excess, weights) + (of_zeros * self._basis).sum(axis=1)

    def leading_axis(self, rng: np.random.Generator) -> Array:
        """The cols' loadings on the axis along which the rows differ most, by Lanczos' iteration.

        A row's likeness to itself is left out, or the longest row would make the axis.
        """
        varies = self.variances > 0
        if not varies.any():
            return np.zeros(len(varies))
        weights = varies / (self.variances + _RIDGE * self.variances[varies].mean())
        own, vector = self.squares(weights), self.unexplained(rng.normal(size=len(self._basis)))
        vectors, images = np.zeros((2, _LANCZOS_STEPS, len(vector)))
        for step in range(_LANCZOS_STEPS):
            if (length := (vector @ vector) ** 0.5) < _ROUNDING**0.5:
                break
            vectors[step] = vector = vector / length
            alike = row_sums(self.lists, weights * col_sums(self.lists, vector))
            images[step] = vector = self.unexplained(alike - own * vector)
            vector = vector - (vectors @ vector) @ vectors
        leading = np.linalg.eigh(vectors @ images.T)[1][:, -1] @ vectors
        return weights * col_sums(self.lists, leading)
