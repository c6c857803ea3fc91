"""Proposing the recipe for an edge list."""

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.io.notes import Notes, listed, quoted
from moeabip.io.options import Options, flag
from moeabip.io.tables import headings
from moeabip.io.tables.asides import TOTALS, total_like
from moeabip.io.tables.body import Body
from moeabip.io.tables.cells import is_whole
from moeabip.io.tables.columns import Survey
from moeabip.io.tables.edge_list import Lines, edge_grid, edge_lines, skipping_few
from moeabip.io.tables.ends import chosen_ends
from moeabip.io.tables.frame import FrameTable
from moeabip.io.tables.ranks import NESTED, higher_ranks
from moeabip.io.tables.values import doubt_codes, doubt_missing, with_values
from moeabip.io.tables.weighing import MOST_SHOWN, first_of_each_text
from moeabip.io.tables.weight_column import chosen_weight

# Totals weigh as much as all the other lines, but for rounding. A vertex called "total" does not.
_NEARLY_ALL = 0.9
_SIZES = 3  # Of rows, cols and edges.


def edges_recipe(survey: Survey, given: Options, options: Options) -> Options:
    """`given` has the user's options, and `options` also those that are settled so far."""
    body, notes = survey.body, survey.notes
    if options.keep_apart:
        raise InputError(
            f"In an edge list a name is one vertex, so {flag('keep_apart', 'True')} does not apply. To tell "
            "namesakes apart, join a second column to theirs, as in --row-column site+plant."
        )
    options = _with_columns(survey, given, options)
    if options.weight_column is not None:
        weight = survey.profile(tuple(body.find_all("weight_column", options.weight_column, "+")))
        options = with_values(body, edge_grid(body, options, notes), [weight], options, notes)
    elif options.values:
        raise InputError(
            f"No column holds the answers that {flag('values')} names; give its {flag('weight_column')}."
        )
    lines = edge_lines(body, options, notes)
    if body.header is None and given.header is None and body.table.format != "KONECT":
        options = _without_size_line(body, lines, options, notes)
    if given.totals is not False:
        options = _without_totals(lines, options, notes)
    if lines.weight_at is not None:
        _doubt_weights(body, lines, lines.weight_at, options, notes)
    return options.amended({"totals": False})


def _with_columns(survey: Survey, given: Options, options: Options) -> Options:
    row, col = chosen_ends(survey, given)
    ends: dict[str, object] = {"row_column": survey.reference(row), "col_column": survey.reference(col)}
    first = survey.columns[0]
    if (
        isinstance(survey.body.table, FrameTable)
        and first not in (row, col)
        and first.has_header
        and not first.heading
    ):
        # Without this option, an edge list's index of row numbers would not count as a column.
        ends["row_names"] = True
    if survey.body.header:
        survey.notes.tell(f"Rows are {survey.title(row)} and cols are {survey.title(col)}.")
    empty = [each for each in survey.free if each.is_a("empty") and each.means("end")]
    if empty and not (survey.row and survey.col):
        survey.notes.doubt(f"{survey.titles(empty)} is empty, so the sides are {survey.titles([row, col])}.")
    lists = (
        [each for each in (row, col) if each.list_mark]
        if given.totals is not False and not given.split
        else []
    )
    for column in lists[:1]:
        example = quoted(next(text for text in column.texts if str(column.list_mark) in text))
        survey.notes.doubt(
            f"Cells such as {example} look like lists, but each was read as one name.",
            {"split": column.list_mark},
        )
    return options.amended({"layout": "edges", **ends, **chosen_weight(survey, (row, col), given)})


def _doubt_weights(body: Body, lines: Lines, at: int, options: Options, notes: Notes) -> None:
    grid, (rows, cols), weights = lines.grid, lines.ends, lines.weights
    if not weights.min(initial=0) >= 0:
        is_edge = body.kept_lines(grid, options) & ~rows.where([""]) & ~cols.where([""])
        gaps = first_of_each_text(grid, at, np.flatnonzero(np.isnan(weights) & is_edge))
        doubt_codes(weights[weights >= 0], len(rows.texts) * len(cols.texts), options, notes)
        doubt_missing(body, grid, gaps, options, notes)
    else:
        doubt_codes(weights, len(rows.texts) * len(cols.texts), options, notes)


def _without(lines: Lines, mask: Array, options: Options) -> Options:
    return options.amended({"skip_lines": lines.grid.lines[mask].tolist()})


def _without_totals(lines: Lines, options: Options, notes: Notes) -> Options:
    weights = None
    for end, other in (lines.ends, lines.ends[::-1]):
        names = [
            end.texts[place] for place in total_like(end.texts) if headings.means(end.texts[place], "total")
        ]
        has_ranks = (
            lines.weight_at is not None
            and not options.split
            and any("|" in name or ";" in name for name in end.texts[:MOST_SHOWN])
        )
        if not (names or has_ranks):
            continue
        weights = np.nan_to_num(lines.weights).clip(0) * lines.kept if weights is None else weights
        if names and (is_total := end.where(names) & lines.kept).any():
            is_sum = weights[is_total].sum() >= _NEARLY_ALL * weights[~is_total].sum() / 2
            if is_sum or other.where([""])[is_total].all():
                notes.doubt(f"Left out the lines of {listed(names)}, {TOTALS}.", {"totals": False})
                options = _without(lines, is_total, options)
            else:
                text = f"Read {listed(names)} as a vertex, since its lines are no sums."
                notes.doubt(text, *skipping_few(lines.grid, is_total, options))
        if has_ranks and (
            names := [
                end.texts[at]
                for at in higher_ranks(end.texts, np.bincount(end.codes, weights, len(end.texts)))
            ]
        ):
            notes.doubt(f"Left out the lines of {listed(names)}, {NESTED}.", {"totals": False})
            options = _without(lines, end.where(names), options)
    return options


def _without_size_line(body: Body, lines: Lines, options: Options, notes: Notes) -> Options:
    """Leave out a first line that gives the numbers of rows, cols and edges."""
    first, count = body.sample[0], lines.grid.n_lines - 1
    if len(first) > _SIZES or not all(map(is_whole, first)) or count < 2:
        return options
    sizes, place = list(map(int, first)), body.table.place(body.first_line)
    skipped = options.amended({"skip_lines": body.first_line})
    if len(sizes) < _SIZES:
        if all(
            size in (len(end.texts) - ((end.codes == 0).sum() == 1), count)
            for size, end in zip(sizes, lines.ends, strict=True)
        ):
            notes.doubt(
                f"Read {place} as an edge, though it may give the sizes.", {"skip_lines": skipped.skip_lines}
            )
        return options
    if count not in (sizes[0], sizes[2]):
        return options
    for claimed, end in zip(sizes[:2] if sizes[2] == count else sizes[1:], lines.ends, strict=True):
        others = end.within(slice(1, None)).texts
        if claimed < (max(map(int, others)) if all(map(is_whole, others)) else len(others)):
            return options
    notes.doubt(f"Skipped {place}, which matches the network's sizes.", {"header": False})
    return skipped
