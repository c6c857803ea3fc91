"""Applying a recipe to a matrix."""

from collections import Counter

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.io.limits import check_edges, check_expansion, check_vertices
from moeabip.io.notes import Fault, Notes, listed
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
    table, grid = body.table, body.grid(notes)
    places, lines = value_places(body, grid, options), np.flatnonzero(body.kept_lines(grid, options))
    _check_lengths(body, grid, lines, options)
    block = block_of(body, grid, places, options)
    if (bad := block.bad[lines].tocoo()).nnz:
        order = np.lexsort((bad.col, bad.row))
        cells = {
            grid.text(lines[row], places[col]): (lines[row], places[col])
            for row, col in zip(
                bad.row[order[:_MOST_BAD]][::-1].tolist(),
                bad.col[order[:_MOST_BAD]][::-1].tolist(),
                strict=True,
            )
        }
        columns = [{"skip_columns": [body.reference(places[col]) for col in np.unique(bad.col).tolist()]}]
        rows = skipping_few(grid.lines[lines[np.unique(bad.row)]], options)
        parts = [*columns * (len(columns[0]["skip_columns"]) <= MOST_SHOWN), *rows]
        raise bad_cells(body, grid, sorted(cells.values()), options, *parts)
    matrix, names = block.weights.tocsr()[lines], row_names(body, grid, options)
    if names is not None:
        names = [names[line] for line in lines.tolist()]
        if len(nameless := lines[[not name for name in names]]):
            place = table.place(
                grid.lines[nameless[0]], body.find_all("row_column", options.row_column, "+")[0]
            )
            raise Fault(
                f"The row at {place} has no name; add one.", skipping_few(grid.lines[nameless], options)
            )
        matrix, names = _without_namesakes(matrix, names, "row", options, notes)
    elif body.is_exact and len(lines):
        # Without names a row is known by its place, so an empty line between others must stay.
        numbers = grid.lines[lines] - np.cumsum(~body.kept_lines(grid, options))[lines]
        matrix = _added(matrix, numbers - numbers[0])
    headings = None if body.header is None else [body.heading(at) for at in places]
    if headings is not None:
        if nameless_at := [at for at in places if not body.heading(at)]:
            line = next((line for line in lines.tolist() if grid.text(line, nameless_at[0])), 0)
            place = table.place(grid.lines[line], nameless_at[0])
            raise Fault(
                f"The column of {place} has no heading; add one.",
                [{"skip_columns": [at + 1 for at in nameless_at]}] if len(nameless_at) <= MOST_SHOWN else [],
            )
        matrix, headings = _without_namesakes(matrix.T, headings, "column", options, notes)
        matrix = matrix.T
    check_vertices(sum(matrix.shape), options.limits)
    check_edges(matrix.nnz, options.limits)
    return BipartiteGraph(matrix, names, headings)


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
            f"Expected {usual} cells at {body.table.place(grid.lines[wrong[0]])} and found {grid.lengths[wrong[0]]}; "
            f"correct that line, or check the {flag('separator')}.",
            skipping_few(grid.lines[wrong], options),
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
