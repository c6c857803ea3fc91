"""Profiles with fewer entries and the same products between different vertices."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from moeabip._compiled import Array, one_blas_thread

# Factoring pays from this many entries on, if it saves half of them.
_LEAST_ENTRIES, _LEAST_SAVING = 20_000, 2
# The products of all pairs cost up to this many times a pass over the entries.
_MOST_VERTICES = 512
# Rounding errors follow the profiles' lengths, which must not dwarf their products.
_MOST_CANCELLATION = 1e3
# Profiles this full are multiplied far sooner as an array.
_CELLS_PER_ENTRY = 4


def compacted(profiles: sparse.csc_array) -> sparse.csc_array:
    """Without the features that only one vertex has. A few long profiles become their Cholesky factor."""
    is_shared = np.diff(profiles.indptr) > 1
    profiles = profiles if is_shared.all() else profiles[:, is_shared]
    if profiles.nnz < _LEAST_ENTRIES:
        return profiles
    vertices = np.flatnonzero(np.bincount(profiles.indices))
    n = len(vertices)
    if n > _MOST_VERTICES or _LEAST_SAVING * n * (n + 1) / 2 > profiles.nnz:
        return profiles
    products = _products(profiles[vertices])
    lengths = np.sqrt(products.diagonal())
    between = np.abs(np.triu(products, 1)).sum()
    if not (lengths.all() and np.square(lengths.sum()) < _MOST_CANCELLATION * between):
        return profiles
    # No vertex meets itself, so the diagonal is free. Raising it keeps equal profiles from breaking the
    # factor.
    cosines = products / lengths / lengths[:, None] + np.eye(n)
    with one_blas_thread():
        factor = sparse.coo_array(lapack.dpotrf(cosines, lower=True)[0] * lengths[:, None])
    return sparse.csc_array((factor.data, (vertices[factor.row], factor.col)), shape=(profiles.shape[0], n))


def _products(profiles: sparse.csc_array) -> Array:
    if profiles.shape[0] * profiles.shape[1] > _CELLS_PER_ENTRY * profiles.nnz:
        return (profiles @ profiles.T).toarray()
    full = profiles.toarray()
    with one_blas_thread():
        return full @ full.T
