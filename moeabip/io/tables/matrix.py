"""Applying a recipe to a matrix."""

from collections import Counter

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.io.limits import check_edges, check_expansion, check_vertices
from moeabip.io.notes import Fault, Notes, Recipe, listed
from moeabip.io.options import Options, flag
from moeabip.io.tables.body import Body
from moeabip.io.tables.cells import distinct
from moeabip.io.tables.edge_list import skipping_few
from moeabip.io.tables.grid import Grid, joined
from moeabip.io.tables.weighing import MOST_SHOWN, bad_cells, block_of

# So many bad cells show what they are.
_MOST_BAD = 1000


def value_places(body: Body, grid: Grid, options: Options) -> list[int]:
    """The columns that hold cells. An empty one needs a heading, or a range, to be a col."""
    skipped = {
        *body.find_all("skip_columns", options.skip_columns, ","),
        *body.find_all("row_column", options.row_column, "+"),
    }
    width = body.n_columns
    if grid.extents is not None and grid.lengths is not None:
        width = max(width, grid.extents[body.kept_lines(grid, options)].max(initial=0))
        check_expansion(grid.n_lines * width, int(grid.lengths.sum()), options.limits)
    used = [at for at in range(width) if body.heading(at) or grid.numbers(at) or any(grid.column(at).texts)]
    keeps_empty = body.is_exact and body.header is None and used
    if not (places := [at for at in (range(used[0], width) if keeps_empty else used) if at not in skipped]):
        raise InputError(f"The matrix has no columns of numbers; check the {flag('separator')}.")
    return places


def row_names(body: Body, grid: Grid, options: Options) -> list[str] | None:
    """Of every line."""
    places = body.find_all("row_column", options.row_column, "+")
    return joined(list(map(grid.column, places))).cells() if places else None


def read_matrix(body: Body, options: Options, notes: Notes) -> BipartiteGraph:
    grid = body.grid(notes)
    places, kept = value_places(body, grid, options), body.kept_lines(grid, options)
    lines = np.flatnonzero(kept)
    _check_lengths(body, grid, lines, options)
    block = block_of(body, grid, places, options)
    _check_cells(body, grid, block.bad[lines].tocsr().tocoo(), lines, places, options)
    matrix, names = block.weights.tocsr()[lines], row_names(body, grid, options)
    if names is not None:
        names = [names[line] for line in lines.tolist()]
        if len(nameless := lines[[not name for name in names]]):
            place = body.table.place(
                grid.lines[nameless[0]], body.find_all("row_column", options.row_column, "+")[0]
            )
            raise Fault(f"The row at {place} has no name; add one.", skipping_few(grid, nameless, options))
        matrix, names = _without_namesakes(matrix, names, "row", options, notes)
    elif body.is_exact and len(lines):
        # Without names a row is known by its place, so an empty line between others must stay.
        numbers = grid.lines[lines] - np.cumsum(~kept)[lines]
        matrix = _added(matrix, numbers - numbers[0])
    headings = None if body.header is None else _headings(body, grid, places)
    if headings is not None:
        matrix, headings = _without_namesakes(matrix.T, headings, "column", options, notes)
        matrix = matrix.T
    check_vertices(sum(matrix.shape), options.limits)
    check_edges(matrix.nnz, options.limits)
    return BipartiteGraph.from_biadjacency(matrix, names, headings, signed=bool(options.signed))


def _headings(body: Body, grid: Grid, places: list[int]) -> list[str]:
    if nameless := [at for at in places if not body.heading(at)]:
        line = next((line for line in range(grid.n_lines) if grid.text(line, nameless[0])), 0)
        place = body.table.place(grid.lines[line], nameless[0])
        raise Fault(f"The column of {place} has no heading; add one.", _skipping_columns(body, nameless))
    return list(map(body.heading, places))


def _skipping_columns(body: Body, places: list[int]) -> list[Recipe]:
    return (
        [{"layout": "matrix", "skip_columns": list(map(body.reference, places))}]
        if len(places) <= MOST_SHOWN
        else []
    )


def _check_cells(
    body: Body, grid: Grid, bad: sparse.coo_array, lines: Array, places: list[int], options: Options
) -> None:
    if bad.nnz:
        cells = list(
            zip(
                lines[bad.row[:_MOST_BAD]].tolist(),
                np.array(places)[bad.col[:_MOST_BAD]].tolist(),
                strict=True,
            )
        )
        columns = [places[col] for col in np.unique(bad.col).tolist()]
        repairs = _skipping_columns(body, columns) if 2 * len(columns) < len(places) else []
        raise bad_cells(
            body, grid, cells, options, *repairs, *skipping_few(grid, lines[np.unique(bad.row)], options)
        )


def has_zeros(body: Body) -> bool:
    """Whether zeros are written out, so that a blank cell is no zero."""
    return any(text in ("0", "0.0") for cells in body.sample for text in cells[1:])


def _check_lengths(body: Body, grid: Grid, lines: Array, options: Options) -> None:
    """Short lines are normal only where blanks stand for zeros; elsewhere, cells have been lost."""
    if grid.lengths is None or grid.extents is None:
        return
    usual, is_full = max(body.n_named, min(body.width, body.n_columns)), has_zeros(body)
    is_short = (grid.lengths[lines] < usual) & (body.table.spaced or (is_full and not body.is_exact))
    is_long = (grid.extents[lines] > body.width) & (body.header is None and is_full)
    if len(wrong := lines[is_short | is_long]):
        raise Fault(
            f"Expected {usual} cells at {body.table.place(grid.lines[wrong[0]])} and found "
            f"{grid.lengths[wrong[0]]}; "
            f"correct that line, or check the {flag('separator')}.",
            skipping_few(grid, wrong, options),
        )


def _added(matrix: sparse.csr_array, targets: Array) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(targets)), (targets, np.arange(len(targets))))) @ matrix


def _without_namesakes(
    matrix: sparse.csr_array, names: list[str], what: str, options: Options, notes: Notes
) -> tuple[sparse.csr_array, list[str]]:
    if distinct(names):
        return matrix, names
    if options.keep_apart:
        notes.tell(f"Numbered the {what}s that share a name.")
        return matrix, _numbered(names)
    codes: dict[str, int] = {}
    targets = np.array([codes.setdefault(name, len(codes)) for name in names])
    repeated = [name for name, count in zip(codes, np.bincount(targets), strict=True) if count > 1]
    text = f"Added up the {what}s that share a name: {listed(repeated)}."
    notes.tell(text) if options.keep_apart is False else notes.doubt(text, {"keep_apart": True})
    notes.settle(keep_apart=False)
    return _added(matrix, targets), list(codes)


def _numbered(names: list[str]) -> list[str]:
    counts, taken, last, result = Counter(names), set(names), Counter[str](), []
    for name in names:
        own = name
        while counts[name] > 1 and own in taken:
            last[name] += 1
            own = f"{name} ({last[name]})"
        taken.add(own)
        result.append(own)
    return result
