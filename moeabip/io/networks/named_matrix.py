"""A stored matrix of numbers, with any names, as a graph."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.io.limits import EDGE_BYTES, check_claim, check_edges
from moeabip.io.notes import Notes, Reading, Unclear, listed, quoted
from moeabip.io.options import Options
from moeabip.io.packing import Budget
from moeabip.io.tables.cells import tidy


class Matrix(NamedTuple):
    """`values` is dense or sparse, with NaN for a missing value."""

    values: Any
    row_names: list[str] | None = None
    col_names: list[str] | None = None


def checked_sparse(matrix: Any) -> sparse.coo_array:
    """SciPy's conversions trust a compressed matrix's indices, and write out of bounds on bad ones."""
    if hasattr(matrix, "indptr"):
        if np.any(matrix.indptr[1:] < matrix.indptr[:-1]):
            raise ValueError("a sparse matrix's pointers fall")
        matrix.check_format(full_check=True)
    return sparse.coo_array(matrix)


def kept_apart(names: Sequence[str], ids: Sequence[object]) -> list[str]:
    """The names, where those that repeat are followed by their id in brackets."""
    counts, result = Counter(names), list(names)
    taken = set(counts)
    for at, name in enumerate(names):
        if counts[name] > 1:
            result[at] += f" ({ids[at]})"
            while result[at] in taken:
                result[at] += f" ({at + 1})"
            taken.add(result[at])
    return result


def read_named_matrix(matrix: Matrix, kind: str, budget: Budget, options: Options, notes: Notes) -> Reading:
    values, shape = matrix.values, matrix.values.shape
    count = values.nnz if sparse.issparse(values) else int(np.count_nonzero(values))
    check_edges(count, options.limits)
    budget.spend(count * EDGE_BYTES)
    check_claim(sum(shape), count + sum(len(names or ()) for names in matrix[1:]), options.limits)
    for names, size in zip(matrix[1:], shape, strict=True):
        if names is not None and len(names) != size:
            raise InputError(f"The matrix has {len(names):,} names for {size:,} vertices; save it again.")
    if sparse.issparse(values):
        entries = sparse.coo_array(values, dtype=float)
    else:
        places = np.nonzero(values)
        entries = sparse.coo_array((values[places].astype(float), places), shape=shape)
    _settle_weights(entries, matrix, options, notes)
    entries, row_names = _side(entries, matrix.row_names, "row", options, notes)
    entries, col_names = _side(entries.T, matrix.col_names, "column", options, notes)
    graph = BipartiteGraph(entries.T, row_names, col_names)
    if options.layout is None:
        if shape[0] == shape[1] and row_names == col_names:
            notes.doubt(
                "The matrix is square. Its rows and its columns were read as different vertices, not as the "
                "adjacency matrix of one set."
            )
        elif row_names is None and shape[1] <= 4 and shape[0] > shape[1] and _may_be_ends(values):
            notes.doubt("Read a matrix, though each of its lines could be an edge.", {"layout": "edges"})
    notes.settle(layout="matrix")
    graph = graph.unweighted() if options.unweighted else graph
    return Reading(graph, kind, "matrix", tuple(notes.all), tuple(notes.doubts))


def _may_be_ends(values: Any) -> bool:
    if sparse.issparse(values):
        return False
    ends = values[:, :2]
    return bool((ends % 1 == 0).all() and ends.max() > 1 and (ends > 0).mean() > 0.8)


def _settle_weights(entries: sparse.coo_array, matrix: Matrix, options: Options, notes: Notes) -> None:
    def place(at: int) -> str:
        row, col = (
            quoted(names[number]) if names else number + 1
            for names, number in zip(matrix[1:], (entries.row[at], entries.col[at]), strict=True)
        )
        return f"row {row}, column {col}"

    weights = entries.data
    if len(missing := np.flatnonzero(np.isnan(weights))):
        notes.doubt(f"Read {len(missing):,} missing value(s) as no edge, first at {place(missing[0])}.")
        weights = np.where(np.isnan(weights), 0, weights)
    if options.unweighted:
        weights = np.where(np.isinf(weights), 1, np.abs(weights))
    for at in np.flatnonzero((weights < 0) | np.isinf(weights))[:1]:
        raise Unclear(
            f"The weight at {place(at)} is {weights[at]:g}; weights must be finite and not negative. "
            "Correct it.",
            [{"unweighted": True}],
        )
    entries.data = weights


def _side(
    entries: sparse.coo_array, names: list[str] | None, what: str, options: Options, notes: Notes
) -> tuple[sparse.coo_array, list[str] | None]:
    """The matrix without a last row of totals, and with a distinct name for each row."""
    names = [tidy(name) for name in names] if names and any(names) else None
    is_margin = names is not None and names[-1].lower() in ("sum", "total") and _ends_with_sums(entries)
    if entries.shape[0] > 1 and (is_margin if options.totals is None else options.totals):
        notes.doubt(f"Dropped the last {what} as totals.", {"totals": False})
        entries, names = entries.tocsr()[:-1].tocoo(), names and names[:-1]
    if names is None:
        return entries, None
    if "" in names:
        notes.doubt(f"Called each {what} without a name by its position.")
        names = [name or f"{what} {at}" for at, name in enumerate(names, 1)]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if not repeated:
        return entries, names
    if options.keep_apart:
        notes.tell(f"Kept apart the {what}s that share a name: {listed(repeated)}.")
        return entries, kept_apart(names, range(1, len(names) + 1))
    notes.doubt(f"Added up the {what}s that share a name: {listed(repeated)}.", {"keep_apart": True})
    codes: dict[str, int] = {}
    target: Array = np.array([codes.setdefault(name, len(codes)) for name in names])
    places = target[entries.row], entries.col
    return sparse.coo_array((entries.data, places), shape=(len(codes), entries.shape[1])), list(codes)


def _ends_with_sums(entries: sparse.coo_array) -> bool:
    last = entries.tocsr()[[entries.shape[0] - 1]].toarray()[0]
    return bool(np.allclose(2 * last, entries.sum(axis=0)))
