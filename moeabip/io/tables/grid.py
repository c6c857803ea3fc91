"""All the cells of a table's body, by columns."""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array
from moeabip.io.tables.table import Record, extent


class Column(NamedTuple):
    """Line `i` holds `texts[codes[i]]`. A missing value is "".

    With `lists_vertices`, each text is a vertex in that order, even one that no line holds.
    """

    codes: Array
    texts: list[str]
    lists_vertices: bool = False

    def size(self) -> int:
        return int(np.array([len(text) + 1 for text in self.texts], np.int64)[self.codes].sum())

    def within(self, lines: Array | slice) -> "Column":
        """For these lines, with only their texts, in the order in which they first appear."""
        if self.lists_vertices:
            return self._replace(codes=self.codes[lines])
        codes, used = self.codes[lines], np.arange(min(len(self.texts), len(self.codes)))
        if len(self.texts) > len(self.codes):
            used, codes = np.unique(codes, return_inverse=True)
        firsts = np.full(len(used), len(codes))
        firsts[codes[::-1]] = np.arange(len(codes))[::-1]
        order = firsts.argsort()
        present = used[order[: np.count_nonzero(firsts < len(codes))]]
        return Column(order.argsort()[codes], [self.texts[code] for code in present.tolist()])

    def cells(self) -> list[str]:
        return [self.texts[code] for code in self.codes.tolist()]

    def without_blank(self) -> "Column":
        """For lines that all have a name. A column that lists its vertices may still list a blank."""
        if not self.lists_vertices or "" not in self.texts:
            return self
        blank = self.texts.index("")
        return Column(self.codes - (self.codes > blank), [text for text in self.texts if text], True)

    def where(self, texts: list[str]) -> Array:
        """A mask of the lines that hold one of these texts."""
        wanted = {text for text in texts if text in self.texts} if len(texts) == 1 else set(texts)
        if not wanted:
            return np.zeros(len(self.codes), bool)
        return np.array([text in wanted for text in self.texts])[self.codes]


def text_column(texts: Iterable[str]) -> Column:
    known: dict[str, int] = defaultdict(count().__next__)
    return Column(np.fromiter(map(known.__getitem__, texts), np.int64), list(known))


def joined(columns: list[Column]) -> Column:
    """Names that are spread over several columns, such as a genus and an epithet."""
    if len(columns) == 1:
        return columns[0]
    parts = zip(*(np.array(each.texts, object)[each.codes] for each in columns), strict=True)
    return text_column(" ".join(filter(None, texts)) for texts in parts)


class Grid:
    """`lines` has each line's number, `lengths` its cells, and `extents` those up to its last full one.

    A grid whose lines all have the same cells has no lengths. `decimal` is the mark of any `numbers`.
    """

    n_lines: int
    lines: Array
    lengths: Array | None = None
    extents: Array | None = None
    decimal: str | None = None

    def column(self, at: int) -> Column:
        raise NotImplementedError

    def numbers(self, at: int) -> tuple[Array | slice, Array] | None:
        """For a column that is stored as numbers, some of its lines and their values. The others hold 0."""
        return None

    def text(self, place: int, at: int) -> str:
        """Of one cell, by the place of its line in the grid."""
        column = self.column(at)
        return column.texts[column.codes[place]]


class TextGrid(Grid):
    """Takes memory by the cells that there are, however ragged the lines."""

    lengths: Array

    def __init__(self, records: Iterable[Record]) -> None:
        known: dict[str, int] = defaultdict(count().__next__)
        blank, codes, lines, lengths, extents = known[""], array("i"), array("q"), array("i"), array("i")
        for line, cells in records:
            codes.extend(map(known.__getitem__, cells))
            lines.append(line)
            lengths.append(len(cells))
            extents.append(len(cells) if cells[-1] else extent(cells))
        codes.append(blank)
        self.lines, self.lengths, self.extents = map(np.asarray, (lines, lengths, extents))
        self.n_lines = len(lines)
        self._codes, self._texts = np.asarray(codes), list(known)
        self._starts, self._columns = self.lengths.cumsum() - self.lengths, dict[int, Column]()

    def column(self, at: int) -> Column:
        if at not in self._columns:
            codes = self._codes[np.where(self.lengths > at, self._starts + at, -1)]
            codes, texts, _ = Column(codes, self._texts).within(slice(None))
            self._columns[at] = Column(codes.astype(np.min_scalar_type(-len(texts))), texts)
        return self._columns[at]

    def text(self, place: int, at: int) -> str:
        return self._texts[self._codes[self._starts[place] + at]] if at < self.lengths[place] else ""
