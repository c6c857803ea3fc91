"""Reading a network from a file of any supported kind."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, TypedDict, Unpack

from moeabip._utils.errors import InputError
from moeabip._utils.garbage import garbage_kept
from moeabip.graph import BipartiteGraph
from moeabip.graph.base import record_recipe
from moeabip.io import networks, objects
from moeabip.io.cures import Adviser
from moeabip.io.foreign import refuse_foreign_text
from moeabip.io.frames import frame_of, is_frame
from moeabip.io.limits import Limits
from moeabip.io.loading import Source, decode, fetch, load, opened
from moeabip.io.networks import tenx
from moeabip.io.notes import Notes, Reading, ReadingWarning
from moeabip.io.options import Columns, Lines, Options, flag
from moeabip.io.packing import Budget
from moeabip.io.spelling import as_flags, as_keywords
from moeabip.io.tables.delimited import kind_of_sets, text_table
from moeabip.io.tables.frame import Frame, frame_table
from moeabip.io.tables.route import read_table
from moeabip.io.tables.table import Table
from moeabip.io.tables.workbook import is_workbook, workbook_table

_TABLE_OPTIONS = (
    *("row_column", "col_column", "cell_range", "separator", "decimal", "header", "row_names"),
    *("split", "skip_columns", "header_lines", "keep_apart", "skip_lines", "values"),
)


class _Keywords(TypedDict, total=False):
    layout: str | None
    row_column: Columns | None
    col_column: Columns | None
    weight_column: str | int | None
    unweighted: bool
    sheet: str | int | None
    cell_range: str | None
    separator: str | None
    encoding: str | None
    decimal: str | None
    header: bool | None
    row_names: bool | None
    totals: bool | None
    side_attribute: str | None
    limits: Limits
    split: str | None
    skip_columns: Columns | None
    header_lines: int | None
    keep_apart: bool | None
    skip_lines: Lines | None
    values: Mapping[Any, float] | str | None


def read(source: Source, **options: Unpack[_Keywords]) -> BipartiteGraph:
    """Read a network from a table, a network file or a data file.

    The format is judged by content. A guess, or anything dropped, gives a `ReadingWarning`. A file that
    cannot be read, or is too ambiguous, raises `InputError`. Both offer options that were tried.

    Parameters
    ----------
    source
        The path of a file or of a 10x folder, "-" for standard input, an open file, or a DataFrame.
    **options
        Any of these keywords:

        - `layout`: "matrix", "edges", or "sets" for a row per line that lists its cols. "gmt" or "sif" reads
          a file of that kind whose name does not say so.
        - `row_column`, `col_column`, `weight_column`: a heading, or a position counted from 1. In a matrix,
          `row_column` holds the names. In a network file, `weight_column` names an edge attribute. For a name
          that is spread over several columns, give a list or "genus+species".
        - `skip_columns`: columns to leave out, as a list of headings or positions.
        - `skip_lines`: lines to leave out, as a list of numbers from 1, or as text such as "1-3,9".
        - `values`: the weight of each answer or code in the cells, such as `{"Yea": 1, "Nay": 0}`.
        - `split`: the text between the names in a cell that lists several, such as ";".
        - `unweighted`: True gives every edge weight 1.
        - `sheet`: a workbook's sheet, a file's relation, or an R or MATLAB object, by name or by position
          from 1.
        - `cell_range`: the cells to read, such as "B2:K40", in a sheet or a text file.
        - `separator`: one character, "tab", "space" (any run of blanks) or "::".
        - `encoding`: the text's encoding, such as "cp1250".
        - `decimal`: the decimal mark, "." or ",".
        - `header`, `row_names`: whether the first line, and the first column, hold names.
        - `header_lines`: the number of lines that a matrix's col names are spread over.
        - `keep_apart`: True keeps a matrix's rows or cols of the same name apart. By default they are added
          up.
        - `totals`: True if a matrix's last row and column are totals. False keeps every row and column of
          numbers, also those that look like totals, sampling effort or coordinates.
        - `side_attribute`: the vertex attribute that tells rows from cols in a network file.
        - `limits`: a `moeabip.io.Limits`, to accept larger input.

    Returns
    -------
    BipartiteGraph
        The network, with the vertices in the order in which they first appear.

    Examples
    --------
    >>> from io import StringIO
    >>> read(StringIO("plant;visitor;visits\\nrose;bee;2,5\\nrose;fly;1\\n")).total_weight
    3.5
    """
    reading = inspect(source, **options)
    for doubt in reading.doubts:
        warnings.warn(doubt, ReadingWarning, stacklevel=2)
    return reading.graph


def inspect(source: Source, **options: Unpack[_Keywords]) -> Reading:
    """Read a network as `read` does, but report how the file was understood instead of giving warnings.

    Parameters
    ----------
    source
        The path of a file or of a 10x folder, "-" for standard input, an open file, or a DataFrame.
    **options
        The options of `read`.

    Returns
    -------
    Reading
        The graph, the format and layout, the notes, and the recipe.

    Examples
    --------
    >>> from io import StringIO
    >>> inspect(StringIO(",bee,fly\\nrose,2,0\\niris,1,1\\n")).layout
    'matrix'
    """
    settings = Options(**options)
    if is_frame(source):
        adviser = Adviser(_Frames(frame_of(source)).read, settings, as_keywords, "")
    else:
        adviser = Adviser(_Files(source).read, settings, as_flags, " (in Python, as keywords)")
    with garbage_kept():
        reading = adviser.reading()
    record_recipe(reading.graph, reading.recipe)
    return reading


class _Frames:
    def __init__(self, frame: Frame) -> None:
        self._frame, self._tables = frame, dict[int, Table]()

    def read(self, options: Options, notes: Notes) -> Reading:
        _refuse(options, ["side_attribute", "separator", "sheet", "encoding"], "DataFrame")
        table, options = frame_table(self._frame, "DataFrame", options, None)
        return read_table(self._tables.setdefault(len(table.head[0][1]), table), options, notes)


class _Files:
    """Fetches a source once, and parses it once for each way of parsing that a reading asks for."""

    def __init__(self, source: Source) -> None:
        self._source, self._tables = source, dict[object, tuple[Table, Notes]]()
        self._fetched: tuple[bytes, str, bool, Budget] | None = None

    def read(self, options: Options, notes: Notes) -> Reading:
        if sample := tenx.locate(self._source, options.sheet, notes):
            return _read_tenx(sample, options, notes)
        if self._fetched is None:
            data, name, was_text = fetch(self._source, options.limits)
            budget = Budget(len(data), options.limits)
            self._fetched = opened(data, budget), name, was_text, budget
        data, name, was_text, budget = self._fetched
        encoding = "utf-8" if was_text else options.encoding
        if kind := objects.recognize(data):
            _refuse(options, ["side_attribute", "separator"], kind)
            return objects.read_object(kind, data, replace(budget), options, notes)
        options = replace(options, limits=budget.inner_limits())
        if kind := networks.recognize(data, name):
            return _read_network(kind, data, encoding, options, notes)
        refuse_foreign_text(data)
        _refuse(options, ["side_attribute"], "table")
        if (key := (options.sheet, kind_of_sets(name, options))) not in self._tables:
            self._tables[key] = _table(data, name, encoding, options, own := Notes()), own
        table, own = self._tables[key]
        notes.take_over(own)
        return read_table(table, options, notes)


def _table(data: bytes, name: str, encoding: str | None, options: Options, notes: Notes) -> Table:
    if is_workbook(data):
        return workbook_table(data, options, notes)
    _refuse(options, ["sheet"], "text")
    table = text_table(decode(data, encoding, notes), name, options, notes)
    table.ascii_bytes = data if table.text.isascii() and len(table.text) == len(data) else None
    return table


def _refuse(options: Options, names: Iterable[str], kind: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise InputError(f"{flag(name)} does not apply to this {kind} input; leave it out.")


def _read_tenx(sample: tenx.Sample, options: Options, notes: Notes) -> Reading:
    features, barcodes = (
        tenx.read_names(path, options, notes) for path in (sample.features, sample.barcodes)
    )
    # An unfiltered matrix has far more barcodes than entries, and the files of names vouch for them.
    limits = replace(options.limits, max_unlisted=options.limits.max_unlisted + len(features) + len(barcodes))
    # Genes and cells are different vertices, even where there are as many of each.
    settings = replace(options, sheet=None, layout="matrix", limits=limits)
    reading = _read_network("MatrixMarket", load(sample.matrix, limits)[0], None, settings, notes)
    return tenx.with_names(reading, sample, features, barcodes)


def _read_network(kind: str, data: bytes, encoding: str | None, options: Options, notes: Notes) -> Reading:
    _refuse(options, _TABLE_OPTIONS, kind)
    return networks.read_network(
        kind,
        data,
        decode=cache(lambda: decode(data, encoding, notes)),
        weight=None if options.weight_column is None else str(options.weight_column),
        relation=None if options.sheet is None else str(options.sheet),
        side_attribute=options.side_attribute,
        unweighted=options.unweighted,
        limits=options.limits,
        layout=options.layout,
        notes=notes,
    )
