"""The fast path for long, regular edge lists. Anything irregular is left to the line-by-line reader."""

import io
import re
from functools import cached_property, partial
from itertools import cycle

import numpy as np

from moeabip._compiled import Array, side_by_side
from moeabip.io.notes import Notes
from moeabip.io.options import Options
from moeabip.io.tables import scanning
from moeabip.io.tables.cells import decimal_mark, tidy
from moeabip.io.tables.delimited import TextTable, offset_of_line
from moeabip.io.tables.grid import Column, Grid
from moeabip.io.tables.table import Table

# Below this many characters, loading the kernels takes longer than it saves.
BULK_SIZE = 1_000_000
_BLOCK_LINES = 1 << 16
_DECIMAL_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class _IrregularError(Exception):
    """The file needs the line-by-line reader, which can also say where a fault is."""


class _BulkGrid(Grid):
    """Only the columns of names and the one of weights that were asked for."""

    def __init__(
        self, table: TextTable, first_line: int, names: dict[int, Column], weights: dict[int, Array]
    ):
        self._table, self._first_line, self._names, self._weights = table, first_line, names, weights
        self.n_lines = len(next(iter(names.values())).codes)

    @cached_property
    def lines(self) -> Array:  # type: ignore[override]
        return np.array(self._table.line_numbers(self._first_line))

    def column(self, at: int) -> Column:
        return self._names[at]

    def numbers(self, at: int) -> tuple[slice, Array] | None:
        return (slice(None), self._weights[at]) if at in self._weights else None


def read_in_bulk(
    table: Table,
    first_line: int,
    width: int,
    names: dict[int, str],
    weight: int | None,
    sample: list[str],
    options: Options,
) -> Grid | None:
    """`names` has the heading of each column of names, and `sample` some texts of the `weight` column."""
    if not isinstance(table, TextTable) or len(table.text) < BULK_SIZE:
        return None
    text, separator, columns = (
        table.text,
        table.separator or "",
        [*names, *([] if weight is None else [weight])],
    )
    if not separator.isascii() or max(columns) >= width or (table.spaced and ("{" in text or "\\" in text)):
        return None
    raw = table.ascii_bytes or text.encode()
    data = np.frombuffer(raw if raw.endswith(b"\n") else raw + b"\n", np.uint8)
    at, slots = len(text[: offset_of_line(text, first_line)].encode()), np.full(width, -1)
    slots[columns] = range(len(columns))
    spans = np.empty((2, len(columns), _BLOCK_LINES, 2), np.int64)
    sides, weights, mark = [_Names(data) for _ in names], [np.zeros(0)], _mark(sample, separator, options)

    def split(at: int, block: Array) -> tuple[int, Array]:
        at, count = scanning.split_lines(data, at, ord(separator), slots, block)
        if count < 0:
            raise _IrregularError
        if count and weight is not None:
            weights.append(_weights(data, block[-1, :count], mark))
        return at, block[:, :count]

    def number(block: Array) -> None:
        for side, own in zip(sides, block, strict=False):
            side.add(own)

    try:
        # One thread splits the next block of lines while another numbers the names of this one.
        at, block = split(at, spans[0])
        for turn in cycle((1, 0)):
            if block.shape[1] == 0:
                break
            (at, block), _ = side_by_side(
                partial(split, at, spans[turn]), partial(number, block), work=len(data)
            )
        finishing = (
            partial(side.finish, heading) for side, heading in zip(sides, names.values(), strict=True)
        )
        *found, numbers = side_by_side(*finishing, partial(np.concatenate, weights), work=len(data))
    except _IrregularError:
        return None
    grid = _BulkGrid(
        table, first_line, dict(zip(names, found, strict=True)), {} if weight is None else {weight: numbers}
    )
    grid.decimal = mark
    return grid


def _mark(sample: list[str], separator: str, options: Options) -> str | None:
    """The decimal mark, if the sample settles it."""
    if options.decimal:
        return options.decimal
    marked = [text for text in sample if "." in text or "," in text]
    if separator != ";" and not any("," in text for text in marked):
        return "."
    telling = [text for text in marked if not _DECIMAL_OR_THOUSANDS.fullmatch(text)]
    return decimal_mark(telling, None, separator, Notes()) if telling else None


def _lines(data: Array, spans: Array) -> bytes:
    out = np.empty(int((spans[:, 1] - spans[:, 0]).sum()) + len(spans), np.uint8)
    scanning.gather(data, spans, out)
    return out.tobytes()


def _weights(data: Array, spans: Array, mark: str | None) -> Array:
    values = np.empty(len(spans))
    if scanning.whole_numbers(data, spans, values):
        return values
    import pandas as pd

    if mark is None:
        raise _IrregularError
    lines = io.BytesIO(_lines(data, spans).removeprefix(b'"').replace(b'\n"', b"\n"))
    try:
        values = pd.read_csv(lines, sep="\t", header=None, decimal=mark, dtype=float).to_numpy().ravel()
    except ValueError:
        raise _IrregularError from None
    if len(values) != len(spans) or not (values.min() >= 0 and values.max() < np.inf):
        raise _IrregularError
    return values


class _Names:
    """Numbers one column's texts, a block of lines at a time."""

    def __init__(self, data: Array) -> None:
        self.data, self.count = data, 0
        # Integer ids index a plain table. The first other text starts the hash table.
        self.by_integer = np.zeros(len(data) // 4, np.int32)
        self.table = np.zeros((0, 2), np.uint64)
        self.firsts = np.empty((0, 2), np.int64)
        self.codes: list[Array] = []

    def add(self, spans: Array) -> None:
        codes, fresh = np.empty(len(spans), np.int32), np.empty(len(spans), np.int64)
        if self.count + len(spans) >= len(self.firsts):
            self.firsts = np.resize(self.firsts, (1 << (self.count + len(spans)).bit_length(), 2))
        added = -1
        if not len(self.table):
            added = scanning.number_integers(self.data, spans, self.by_integer, self.count, codes, fresh)
        if added < 0:
            if len(self.table) < 2 * len(self.firsts):
                self.table = np.zeros((2 * len(self.firsts), 2), np.uint64)
                self._hash(
                    self.firsts[: self.count],
                    0,
                    np.empty(self.count, np.int32),
                    np.empty(self.count, np.int64),
                )
            added = self._hash(spans, self.count, codes, fresh)
        self.firsts[self.count : self.count + added] = spans[fresh[:added]]
        self.count += added
        if len(self.table) and not scanning.texts_match(self.data, spans, codes, self.firsts):
            raise _IrregularError
        self.codes.append(codes)

    def _hash(self, spans: Array, known: int, codes: Array, fresh: Array) -> int:
        keys, shift = scanning.fingerprints(self.data, spans), 65 - len(self.table).bit_length()
        return scanning.number_keys(keys, self.table, shift, known, codes, fresh)

    def finish(self, heading: str) -> Column:
        codes, joined = np.concatenate(self.codes), _lines(self.data, self.firsts[: self.count]).decode()
        names = joined.split("\n")[:-1]
        if not len(self.table):
            return Column(codes, names)
        if not joined.isascii() or any(part in joined for part in '" \t\x1c\x1d\x1e\x1f'):
            merged: dict[str, int] = {}
            plain = (tidy(name[1:].replace('""', '"') if name[:1] == '"' else name) for name in names)
            codes = np.array([merged.setdefault(name, len(merged)) for name in plain], np.int32)[codes]
            names = list(merged)
            joined = "\n".join(names) + "\n"
        # A blank name, a repeated header or a comment.
        joined = "\n" + joined
        if "\n\n" in joined or f"\n{heading}\n" in joined:
            raise _IrregularError
        if any(mark in joined for mark in "#%/") and re.search(r"\n([#%]+|//)\s", joined):
            raise _IrregularError
        return Column(codes, names)
