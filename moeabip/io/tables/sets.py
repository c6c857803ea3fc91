"""Applying a recipe to a set on each line: baskets, hyperedges, GMT's gene sets and SIF's interactions."""

import re
from array import array
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.io.limits import check_edges, check_vertices
from moeabip.io.notes import Notes, listed
from moeabip.io.options import Options, each_column, flag, line_spans
from moeabip.io.tables.table import Record, Table, cell

COMMENT = re.compile(r"[#%]+(\s|$)|@(CONVERTED|ITEM=)")
_OTHER_LAYOUTS = ("col_column", "weight_column", "split", "header_lines", "totals", "values")


def read_sets(table: Table, options: Options, notes: Notes) -> BipartiteGraph:
    kind = options.layout
    for name in _OTHER_LAYOUTS:
        if getattr(options, name):
            raise InputError(f"{flag(name)} does not apply to a set on each line; leave it out.")
    skipped = set(_positions("skip_columns", table, options))
    name_at = next(
        iter(_positions("row_column", table, options)), 0 if options.row_names or kind != "sets" else None
    )
    skipped |= {1} if kind != "sets" else set()
    skipped |= set() if name_at is None else {name_at}
    row_of, col_of = dict[str, int](), dict[str, int]()
    rows, sizes, cols, repeated, n_lone = array("i"), array("i"), array("i"), dict[str, None](), 0
    for line, cells in _lines(table, options):
        members = [text for at, text in enumerate(cells) if text and at not in skipped]
        name = str(len(rows)) if name_at is None else cell(cells, name_at)
        if not name or (kind == "sif" and len(members) == 0 < len(cell(cells, 1))):
            fault = "no name" if not name else "a relation and no target"
            raise InputError(
                f"There is {fault} at {table.place(line)}; correct it, or check {flag('separator')}."
            )
        if kind == "sif" and not members:
            n_lone += 1
            continue
        if name in row_of and kind != "sif":
            repeated[name] = None
            name = f"{name} ({table.place(line)})" if options.keep_apart else name
        rows.append(row_of.setdefault(name, len(row_of)))
        sizes.append(len(members))
        cols.extend([col_of.setdefault(text, len(col_of)) for text in members])
    if not cols:
        raise InputError(f"No line lists a member; check {flag('separator')} and {flag('layout')}.")
    check_vertices(len(row_of) + len(col_of), options.limits)
    check_edges(len(cols), options.limits)
    matrix = sparse.coo_array(
        (np.ones(len(cols)), (np.repeat(rows, sizes), cols)), (len(row_of), len(col_of))
    )
    graph = BipartiteGraph(matrix, None if name_at is None else list(row_of), list(col_of))
    if n_lone:
        notes.doubt(f"Skipped {n_lone:,} line(s) with a single name, whose layer is not known.")
    if repeated and options.keep_apart is None:
        notes.doubt(f"Added up the lines that share a name: {listed(repeated)}.", {"keep_apart": True})
        notes.settle(keep_apart=False)
    if graph.n_edges == len(cols):
        return graph
    # A basket may hold two of a kind, but GMT lists a set and SIF an interaction.
    fate = (
        "Added {} repeated pair(s) to their first occurrence."
        if kind == "sets"
        else "Ignored {} repeated pair(s)."
    )
    notes.tell(fate.format(f"{len(cols) - graph.n_edges:,}"))
    return graph if kind == "sets" else graph.unweighted()


def _positions(option: str, table: Table, options: Options) -> list[int]:
    header = (
        next((cells for _, cells in table.head if not COMMENT.match(cells[0])), []) if options.header else []
    )
    given = [
        str(header.index(each) + 1 if each in header else each)
        for each in each_column(getattr(options, option))
    ]
    if not all(text.isdecimal() and int(text) for text in given):
        raise InputError(
            f"Give {flag(option)} a position, counted from 1, or a heading and {flag('header', 'True')}."
        )
    return [int(text) - 1 for text in given]


def _lines(table: Table, options: Options) -> Iterator[Record]:
    records = (record for record in table.records() if not COMMENT.match(record[1][0]))
    if spans := line_spans(options.skip_lines):
        records = (each for each in records if not any(first <= each[0] <= last for first, last in spans))
    if options.header:
        next(records, None)
    return records
