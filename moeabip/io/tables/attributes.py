"""A table with a line per vertex, from which one column is read."""

import difflib
import math
from collections import Counter
from dataclasses import dataclass

from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.io.loading import Source, decode, load
from moeabip.io.notes import Notes, listed, quoted
from moeabip.io.options import Options, flag
from moeabip.io.tables import headings
from moeabip.io.tables.cells import counts_up, decimal_mark, is_missing, is_number, number, tidy
from moeabip.io.tables.delimited import text_table
from moeabip.io.tables.preamble import COMMENT, is_footnote
from moeabip.io.tables.table import Record, Table, cell, extent, filled
from moeabip.io.tables.workbook import is_workbook, workbook_table
from moeabip.io.write import text_cell

Vertex = tuple[str, str]  # "row" or "col", and a name.
Names = dict[str, list[Vertex]]  # The vertices that a cell's text can stand for.

_LAYERS = {"row": "row", "rows": "row", "col": "col", "cols": "col", "column": "col", "columns": "col"}
_NAME_HEADINGS = ("name", "names", "vertex", "node")


@dataclass(frozen=True)
class Attribute:
    """One column: its heading, the value of each vertex that has one, and what the reader has to tell."""

    heading: str
    values: dict[Vertex, float | str]
    numeric: bool
    notes: tuple[str, ...]


def read_attribute(
    source: Source,
    graph: BipartiteGraph,
    column: str | None = None,
    *,
    name_column: str | None = None,
    numeric: bool | None = None,
    options: Options | None = None,
) -> Attribute:
    """Read `column` of a text table or workbook whose lines name vertices of `graph`.

    Columns are given by heading or by position from 1. By default the names are in the column that matches
    the graph's, and the attribute is the only other one. A `layer` column of "row" and "col" tells apart
    a row and a col of one name. `numeric` says whether the values are numbers or classes; by default they
    are numbers if all look so. Of `options`, the sheet, cell range, separator, encoding, decimal mark and
    limits apply.
    """
    options, notes, names = options or Options(), Notes(), _names(graph)
    table = _table(source, options, notes)
    columns = _Columns(table, names, name_column, notes)
    at = columns.attribute(column)
    texts: dict[Vertex, tuple[str, int]] = {}
    for line, cells in columns.body:
        vertex, text = columns.vertex(line, cells), cell(cells, at)
        if text and texts.setdefault(vertex, (text, line))[0] != text:
            raise InputError(
                f"The {vertex[0]} {quoted(vertex[1])} has {quoted(texts[vertex][0])} at "
                f"{table.place(texts[vertex][1])} and {quoted(text)} at {table.place(line)}; keep one."
            )
    places = {text: table.place(line, at) for text, line in reversed(texts.values())}
    numeric = _holds_numbers(places) if numeric is None else numeric
    meanings = (
        _numbers(places, options.decimal, table.separator, notes) if numeric else _classes(places, notes)
    )
    values = {vertex: meanings[text] for vertex, (text, _) in texts.items() if text in meanings}
    if len(set(values.values())) < 2:
        raise InputError(
            f"{quoted(columns.title(at))} has {'one value only' if values else 'no values'}, so it tells no "
            "vertices apart; fill it in, or choose another column with --attribute."
        )
    return Attribute(columns.title(at), values, numeric, tuple(notes.all))


def _names(graph: BipartiteGraph) -> Names:
    names: Names = {}
    for layer, layer_names in (("row", graph.row_names), ("col", graph.col_names)):
        for name in layer_names:
            names.setdefault(tidy(name), []).append((layer, name))
    # `write_csv` puts an apostrophe before a name that looks like a formula.
    return {str(text_cell(name)): vertices for name, vertices in names.items()} | names


def _table(source: Source, options: Options, notes: Notes) -> Table:
    data, name, was_text = load(source, options.limits)
    if is_workbook(data):
        table = workbook_table(data, options, notes)
    elif options.sheet is not None:
        raise InputError(f"{flag('sheet')} does not apply to a text file; leave it out.")
    else:
        table = text_table(
            decode(data, "utf-8" if was_text else options.encoding, notes), name, options, notes
        )
    return table.cropped(*bounds) if (bounds := options.bounds()) else table


class _Columns:
    """A table's header and body, and which of its columns hold the names and the layers."""

    def __init__(self, table: Table, names: Names, name_column: str | None, notes: Notes) -> None:
        self.table, self.names = table, names
        records = [each for each in table.records() if each[1][0] in names or not COMMENT.match(each[1][0])]
        if not records:
            raise InputError("The table is empty; give one with a column of names and a column of values.")
        self.width = max(extent(cells) for _, cells in records)
        self.name_at = self._names_column(records, name_column)
        self.header, self.body = self._header_and_body(records, notes)
        self.layer_at = next(filter(self._holds_layers, range(self.width)), None)
        self._check_lines()

    def title(self, at: int) -> str:
        return cell(self.header, at) or f"column {at + 1}"

    def attribute(self, wanted: str | None) -> int:
        others = [at for at in range(self.width) if at not in (self.name_at, self.layer_at)]
        # R and pandas number the lines in a column without a heading.
        candidates = [
            at
            for at in others
            if any(self._texts(at))
            and not (at == 0 and not cell(self.header, 0) and counts_up(self._texts(0)))
        ]
        if not candidates:
            raise InputError(
                f"The table has names but no values; add a column, or give its {flag('separator')}."
            )
        choices = listed(map(self.title, candidates), 20)
        if wanted is None:
            if len(candidates) > 1:
                raise InputError(
                    f"Several columns could be the attribute; give --attribute one of {choices}."
                )
            return candidates[0]
        if (found := _find(self.header, wanted, self.width)) is None or found not in others:
            raise InputError(
                f"There is no single column of values {quoted(wanted)}; give --attribute one of {choices}, "
                "or a position from 1."
            )
        return found

    def vertex(self, line: int, cells: list[str]) -> Vertex:
        name, place = cell(cells, self.name_at), self.table.place(line)
        layer = "" if self.layer_at is None else cell(cells, self.layer_at)
        if layer and headings.key(layer) not in _LAYERS:
            raise InputError(f"The layer at {place} is {quoted(layer)}; write row or col.")
        found = [each for each in self.names[name] if not layer or each[0] == _LAYERS[headings.key(layer)]]
        if not found:
            raise InputError(
                f"{quoted(name)} at {place} is a {self.names[name][0][0]} of the network, but its layer says "
                f"{quoted(layer)}; correct the layer."
            )
        if found[0][0] != found[-1][0]:
            raise InputError(
                f"{quoted(name)} at {place} names both a row and a col; say which with row or col in a "
                "column headed 'layer'."
            )
        if len(found) > 1:
            raise InputError(
                f"{quoted(name)} at {place} fits several {found[0][0]}s; rename one in the network."
            )
        return found[0]

    def _texts(self, at: int) -> list[str]:
        return [cell(cells, at) for _, cells in self.body]

    def _holds_layers(self, at: int) -> bool:
        """A `layer` of other words, such as a forest's, is an attribute."""
        is_headed = headings.key(cell(self.header, at)) == "layer" or not self.header
        return is_headed and at != self.name_at and any(headings.key(t) in _LAYERS for t in self._texts(at))

    def _names_column(self, records: list[Record], wanted: str | None) -> int:
        header = next((cells for _, cells in records if filled(cells) > 1), records[0][1])
        if wanted is not None:
            if (found := _find(header, wanted, self.width)) is None:
                raise InputError(
                    f"There is no single column {quoted(wanted)}; give {flag('name_column')} one of "
                    f"{listed(header, 20)}, or a position from 1."
                )
            return found
        known = [
            len({cell(cells, at) for _, cells in records} & self.names.keys()) for at in range(self.width)
        ]
        if not any(known):
            raise InputError(
                f"No column holds the network's names, such as {listed(self.names, 3)}. Spell them as the "
                f"network does, or give the table's {flag('separator')} or {flag('encoding')}."
            )
        # Where vertices are numbers, values and line numbers match too, so a heading counts for more.
        return max(
            filter(known.__getitem__, range(self.width)),
            key=lambda at: (
                headings.key(cell(header, at)) in _NAME_HEADINGS,
                headings.is_familiar(cell(header, at)) and 2 * known[at] > max(known),
                known[at],
            ),
        )

    def _header_and_body(self, records: list[Record], notes: Notes) -> tuple[list[str], list[Record]]:
        texts = [cell(cells, self.name_at) for _, cells in records]
        is_heading = [headings.key(text) in _NAME_HEADINGS for text in texts]
        first_known = next((row for row, text in enumerate(texts) if text in self.names), len(texts) - 1)
        above = range(first_known or is_heading[0])
        # Lines of one cell are titles, but for the one heading beside a blank corner.
        rows = [row for row in above if is_heading[row]] or [
            row for row in above if filled(records[row][1]) > 1 or (row == above[-1] and not texts[row])
        ]
        header, start = (records[rows[0]][1], rows[0] + 1) if rows else ([], len(above))
        if n_titles := start - bool(header):
            notes.doubt(f"Skipped {n_titles} title line(s) from {self.table.place(records[0][0])}.")
        body = [record for record in records[start:] if record[1] != header]
        while len(body) > 1 and is_footnote(body[-1], body[-2][0]) and "".join(body[-1][1]) not in self.names:
            notes.doubt(f"Skipped the remark at {self.table.place(body.pop()[0])}.")
        # R's write.table leaves out the heading of the names.
        is_short = bool(header) and all(len(cells) == len(header) + 1 for _, cells in body)
        if is_short and self.name_at == 0 and not (headings.is_familiar(header[0]) or is_heading[start - 1]):
            header = ["", *header]
        return header, body

    def _check_lines(self) -> None:
        for line, cells in self.body:
            if self.header and self.table.separator and extent(cells) > len(self.header):
                raise InputError(
                    f"There are more cells at {self.table.place(line)} than headings; put quotes around text "
                    "that holds the separator, or add the heading."
                )
            if not cell(cells, self.name_at):
                raise InputError(f"There is no name at {self.table.place(line, self.name_at)}; add it.")
        lines = {cells[self.name_at]: line for line, cells in reversed(self.body)}
        if unknown := sorted(lines.keys() - self.names.keys(), key=lines.__getitem__):
            first, *others = unknown
            near = difflib.get_close_matches(first, self.names, 1)
            raise InputError(
                f"The network has no vertex {quoted(first)} ({self.table.place(lines[first])})"
                + (f", though it has {quoted(near[0])}" if near else "")
                + (f". Nor has it {len(others)} more: {listed(others)}" if others else "")
                + ". Spell each name as the network does, or delete its line."
            )


def _find(header: list[str], wanted: str, width: int) -> int | None:
    for fold in (str, str.casefold):
        found = [at for at, text in enumerate(header) if fold(text) == fold(tidy(wanted))]
        if len(found) == 1:
            return found[0]
    return int(wanted) - 1 if wanted.isdecimal() and 1 <= int(wanted) <= width else None


def _holds_numbers(places: dict[str, str]) -> bool:
    """Also where only most values are numbers: a slip of the pen must not turn sizes into classes."""
    present = [text for text in places if not is_missing(text)]
    return 2 * sum(is_number(text) and not text.isalpha() for text in present) > len(present)


def _numbers(
    places: dict[str, str], decimal: str | None, separator: str | None, notes: Notes
) -> dict[str, float | str]:
    mark = decimal_mark(places, decimal, separator, notes)
    values: dict[str, float | str] = {}
    for text, place in reversed(places.items()):
        if is_missing(text):
            notes.tell(f"Read {quoted(text)} as no value.")
        elif (value := number(text, mark)) is not None and math.isfinite(value):
            values[text] = value
        else:
            raise InputError(
                f"{quoted(text)} at {place} is not a finite number with the decimal mark {mark!r}; correct "
                "it, leave it blank, or give --attribute-type classes."
            )
    return values


def _classes(places: dict[str, str], notes: Notes) -> dict[str, float | str]:
    # "NA" and "none" can be real classes: North America, and no habitat.
    if marks := sorted(filter(is_missing, places)):
        notes.doubt(
            f"Kept {listed(marks)} among the classes; where a value is missing, leave the cell blank."
        )
    spellings = Counter(map(str.casefold, places))
    if alike := sorted(text for text in places if spellings[text.casefold()] > 1):
        notes.doubt(f"{listed(alike)} are different classes, because case matters.")
    return {text: text for text in places}
