"""MatrixMarket. NumPy parses the numbers, as SciPy's reader lets stray text after a number pass."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.io.limits import check_claim, check_edges, check_vertices
from moeabip.io.networks.edges import Edges, from_entries, from_sides
from moeabip.io.networks.sides import unmarked_sides
from moeabip.io.networks.source import Source, index, whole_number
from moeabip.io.notes import Reading, quoted

_BANNER = re.compile(
    r"\s*%+matrixmarket\s+matrix\s+(coordinate|array)\s+(pattern|(?:unsigned-)?integer|real|double)"
    r"(?:[ \t]+(general|symmetric))?[ \t]*\n(?:\s|%[^\n]*)*+([^\n%]*)",
    re.I,
)


def read(source: Source) -> Reading:
    source.choose("matrix", [""])
    text = source.text().replace("\xa0", " ")
    header = _BANNER.match(text)
    if header is None or (header[1].lower(), header[2].lower()) == ("array", "pattern"):
        banner = quoted(text.lstrip()[:200].partition("\n")[0])
        raise InputError(
            f"The MatrixMarket header is {banner}; save a 'coordinate' or 'array' matrix of 'real', "
            "'integer' or 'pattern' values that is 'general' or 'symmetric'."
        )
    is_dense, symmetric = header[1].lower() == "array", (header[3] or "").lower() == "symmetric"
    line = text.count("\n", 0, header.end()) + 1
    sizes = [whole_number(word, line, "a size") for word in header[4].split()]
    if len(sizes) != (2 if is_dense else 3):
        wanted = "rows and columns" if is_dense else "rows, columns and entries"
        raise InputError(f"Line {line} must give the numbers of {wanted}; export the file again.")
    n_rows, n_cols = shape = sizes[0], sizes[1]
    check_vertices(n_rows + n_cols, source.limits)
    if symmetric and n_rows != n_cols:
        raise InputError(f"The matrix on line {line} is not square; call it 'general', not 'symmetric'.")
    if is_dense:
        width, count = 1, n_rows * (n_rows + 1) // 2 if symmetric else n_rows * n_cols
    else:
        width, count = 2 if header[2].lower() == "pattern" else 3, sizes[2]
        check_edges(count, source.limits)
    table = _table(source, text[header.end() :], line, width, shape)
    if len(table) != count:
        raise InputError(
            f"Line {line} promises {count:,} entries, but {len(table):,} follow. The file is cut short or "
            "was edited; export it again."
        )
    check_claim(n_rows if symmetric else n_rows + n_cols, count, source.limits)
    if is_dense:
        filled = np.flatnonzero(table)
        weights = table[filled, 0]
        cols, rows = np.array(np.triu_indices(n_rows))[:, filled] if symmetric else divmod(filled, n_rows)
    else:
        rows, cols = table[:, 0].astype(np.int64) - 1, table[:, 1].astype(np.int64) - 1
        weights = table[:, 2] if width == 3 else np.ones(count)
    if symmetric:
        return _symmetric(source, rows, cols, weights, n_rows)
    return biadjacency(source, sparse.coo_array((weights, (rows, cols)), shape=shape))


def biadjacency(source: Source, entries: sparse.coo_array) -> Reading:
    """The graph of a matrix that has no names to tell its rows from its columns."""
    if entries.shape[0] == entries.shape[1] and source.layout != "matrix":
        source.notes.doubt(
            "The matrix is square. Its rows and its columns were read as different vertices, not as the "
            "adjacency matrix of one set."
        )
        source.notes.settle(layout="matrix")
    return from_entries(source, entries, None, None, "matrix")


def _symmetric(source: Source, rows: Array, cols: Array, weights: Array, count: int) -> Reading:
    if source.layout == "matrix":
        off = rows != cols
        ends = np.concatenate([rows, cols[off]]), np.concatenate([cols, rows[off]])
        entries = sparse.coo_array((np.concatenate([weights, weights[off]]), ends), shape=(count, count))
        return biadjacency(source, entries)
    cure = "If the symmetric matrix's rows and columns are different vertices, give --layout matrix (layout)."
    edges = Edges(rows, cols, weights, directed=False)
    is_col = unmarked_sides(source, edges, count, cure, [{"layout": "matrix"}])
    if source.layout is None:
        source.notes.doubt("The symmetric matrix was read as the edges among one set.", {"layout": "matrix"})
        source.notes.settle(layout="edges")
    return from_sides(source, edges, is_col, list(map(str, range(count))), range(count), "matrix")


def _table(source: Source, body: str, line: int, width: int, shape: tuple[int, int]) -> Array:
    try:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(BytesIO(body.encode("ascii", "replace")), comments="%", ndmin=2)
        if source.unweighted and width != 2:
            table[:, -1] = np.abs(table[:, -1])
        ends = table[:, :2]
        is_valid = table.shape[1] == width and np.isfinite(table).all() and (table >= 0).all()
        if is_valid and (width == 1 or ((ends >= 1) & (ends <= shape) & (ends % 1 == 0)).all()):
            return table
    except ValueError:
        pass
    return np.fromiter(_checked_numbers(source, body, line, width, shape), float).reshape(-1, width)


def _checked_numbers(
    source: Source, body: str, first_line: int, width: int, shape: tuple[int, int]
) -> Iterator[float]:
    """The slow way, which finds the line at fault."""
    for line, text in enumerate(body.split("\n"), first_line):
        words = text.partition("%")[0].split()
        if words and width > 1:
            if len(words) != width:
                raise InputError(
                    f"Line {line} has {len(words)} values, not {width}; correct it or the header."
                )
            yield index(words.pop(0), shape[0], line, "row") + 1
            yield index(words.pop(0), shape[1], line, "column") + 1
        yield from (source.cell_weight(word, line) for word in words)
