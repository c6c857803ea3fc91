"""An edge list with a column of slices, such as years or sites, as Slices."""

import re

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph, Slices
from moeabip.graph.base import DistinctNames
from moeabip.graph.copies import mismatches
from moeabip.graph.slices import copies_of, joined
from moeabip.io.limits import check_vertices
from moeabip.io.notes import Notes, listed
from moeabip.io.options import Options, flag
from moeabip.io.tables import headings
from moeabip.io.tables.cells import any_number
from moeabip.io.tables.grid import Column

# Dates that are written from the year down sort by their numbers.
_YEAR_FIRST = re.compile(r"\d{4}([-/. :T]\d{1,2})+")


def as_slices(
    slices: Column, ends: list[Column], weights: Array, heading: str, options: Options, notes: Notes
) -> Slices:
    """The first three have an entry for each edge, and `heading` is that of the slices' column."""
    order, is_sorted = _order(slices)
    ordered = (
        is_sorted and not headings.means(heading, "site") if options.ordered is None else options.ordered
    )
    lines = np.split(
        np.argsort(slices.codes, kind="stable"),
        np.cumsum(np.bincount(slices.codes, minlength=len(order)))[:-1],
    )
    graphs, empty, n_copies = {}, [], 0
    for code in order:
        if not weights[own := lines[code]].any():
            empty.append(slices.texts[code])
            continue
        (rows, row_names), (cols, col_names) = (_present(end, own) for end in ends)
        check_vertices(n_copies := n_copies + len(row_names) + len(col_names), options.limits)
        matrix = sparse.coo_array((weights[own], (rows, cols)), shape=(len(row_names), len(col_names)))
        graphs[slices.texts[code]] = BipartiteGraph(matrix, row_names, col_names)
    if not graphs:
        raise InputError("No slice has an edge; give at least one weight above 0.")
    if empty:
        notes.doubt(f"Left out the slice(s) {listed(empty)}, whose weights are all 0.")
    told = f"Read {len(graphs):,} {'ordered' if ordered else 'unordered'} slice(s): {listed(graphs)}."
    if options.ordered is None:
        told += (
            f" If they have {'no' if ordered else 'this'} order, give {flag('ordered', str(not ordered))}."
        )
    notes.tell(told)
    notes.settle(ordered=ordered)
    graph = joined(graphs, ordered)
    for message in mismatches(copies_of(graph), graph.names):
        notes.doubt(message)
    return graph


def _order(slices: Column) -> tuple[list[int], bool]:
    """Numbers and dates by their value, and other names as they come. Also whether they were sorted."""
    codes, values = list(range(len(slices.texts))), list(map(any_number, slices.texts))
    if None not in values:
        return sorted(codes, key=lambda code: values[code] or 0), True
    if all(map(_YEAR_FIRST.fullmatch, slices.texts)):
        return sorted(codes, key=lambda code: [*map(int, re.findall(r"\d+", slices.texts[code]))]), True
    return codes, False


def _present(end: Column, lines: Array) -> tuple[Array, DistinctNames]:
    used, codes = np.unique(end.codes[lines], return_inverse=True)
    return codes, DistinctNames(end.texts[code] for code in used.tolist())
