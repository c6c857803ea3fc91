"""The lines below a table's header: a sample to judge by, and all of them to read."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.io.notes import Notes, listed
from moeabip.io.options import Columns, Options, each_column, flag, line_spans
from moeabip.io.tables import headings
from moeabip.io.tables.bulk import read_in_bulk
from moeabip.io.tables.cells import is_word, tidy
from moeabip.io.tables.frame import FrameTable
from moeabip.io.tables.grid import Grid, TextGrid
from moeabip.io.tables.preamble import Preamble, unskipped
from moeabip.io.tables.table import Record, cell, extent, filled

# A longer heading is easier to give by its position.
_LONGEST_REFERENCE = 50
_HEADINGS_SHOWN = 12


class Body:
    """`width` is that of most lines, and `n_columns` that of the header or the longest sampled line."""

    def __init__(
        self, preamble: Preamble, header: list[str] | None, first_line: int, options: Options
    ) -> None:
        self.table, self.header, self.first_line, self.width = (
            preamble.table,
            header,
            first_line,
            preamble.width,
        )
        self.is_exact, self._preamble = preamble.is_exact, preamble
        self._repeats = header if header and any(map(is_word, header)) and not self.table.has_header else None
        lines = unskipped([each for each in self.table.sample if not 0 < each[0] < first_line], options)
        rows = [cells for _, cells in lines if cells != self._repeats and not preamble.is_comment(cells)]
        # Remarks and totals below the table would blur the columns' kinds.
        while len(rows) > 1 and not self.is_exact and _is_trailer(rows[-1]):
            rows.pop()
        self.sample = rows or [cells for _, cells in lines]
        self.n_named = extent(header or [])
        self.n_columns = max(self.n_named, self.width * self.table.spaced, *map(extent, self.sample))

    @classmethod
    def of(cls, preamble: Preamble, header: list[str] | None, first_line: int, options: Options) -> "Body":
        key = cls, first_line, header and tuple(header), str(options.skip_lines)
        kept = preamble.table.kept
        body: Body = kept.get(key) or kept.setdefault(key, cls(preamble, header, first_line, options))
        return body

    def heading(self, at: int) -> str:
        return cell(self.header or [], at)

    def title(self, at: int) -> str:
        return self.heading(at) or f"column {at + 1}"

    def reference(self, at: int) -> str | int:
        """What an option takes to name this column."""
        text = self.heading(at)
        is_plain = text.isprintable() and not text.startswith("-") and len(text) <= _LONGEST_REFERENCE
        if text and is_plain and "+" not in text and self._search(text) == at:
            return text
        # A command cannot tell position 1 from a heading "1", but it can "01".
        position = str(at + 1)
        while position in self._places:
            position = f"0{position}"
        return position if position.startswith("0") else at + 1

    def find_all(self, option: str, wanted: Columns | None, mark: str) -> list[int]:
        """The columns that an option names, by heading or else by position, with `mark` between."""
        found = []
        for each in each_column(wanted):
            parts = each.split(mark) if isinstance(each, str) and self._search(each) is None else [each]
            if None in (places := list(map(self._search, parts))):
                names = f"one of {listed(self.header, _HEADINGS_SHOWN)}, or " if self.header else ""
                raise InputError(
                    f"There is no single column {each!r}; give {flag(option)} {names}"
                    f"a position from 1 to {self.n_columns}."
                )
            found += [at for at in places if at is not None]
        return found

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for at, text in enumerate(self.header or []):
            places.setdefault(text.casefold(), []).append(at)
        return places

    def _search(self, wanted: str | int) -> int | None:
        if isinstance(wanted, str):
            alike = self._places.get(tidy(wanted).casefold(), [])
            for found in ([at for at in alike if self.heading(at) == tidy(wanted)], alike):
                if len(found) == 1:
                    return found[0]
        is_position = str(wanted).isdecimal() and 1 <= int(wanted) <= self.n_columns
        return int(wanted) - 1 if is_position else None

    def grid(self, notes: Notes) -> Grid:
        """Every line. It is read once, however many readings are tried."""
        key = Grid, self.first_line, self.header and tuple(self.header)
        if key not in self.table.kept:
            own = Notes()
            stored = self.table.grid(self.first_line) if isinstance(self.table, FrameTable) else None
            self.table.kept[key] = stored or TextGrid(self._records(own)), own
        grid, own = self.table.kept[key]
        notes.take_over(own)
        return grid

    def edge_grid(self, names: Sequence[int], weight: int | None, options: Options, notes: Notes) -> Grid:
        """As `grid`, but for a long list of plain lines it has only these columns, and is quicker."""
        if weight is not None and options.values:
            names, weight = [*names, weight], None
        sample = [] if weight is None else [cell(cells, weight) for cells in self.sample]
        known = self.table.kept.setdefault((read_in_bulk, self.first_line, *names), {})
        if weight is None and (grid := next(filter(None, known.values()), None)):
            return grid
        if weight not in known:
            places = {at: self.heading(at) for at in names}
            known[weight] = read_in_bulk(
                self.table, self.first_line, self.width, places, weight, sample, options
            )
        return known[weight] or self.grid(notes)

    def kept_lines(self, grid: Grid, options: Options) -> Array:
        """A mask of the lines that `skip_lines` leaves."""
        kept = np.ones(grid.n_lines, bool)
        for first, last in line_spans(options.skip_lines):
            if last >= self.first_line:
                kept[np.searchsorted(grid.lines, first) : np.searchsorted(grid.lines, last, "right")] = False
        return kept

    def cells(self, grid: Grid, place: int) -> list[str]:
        return [grid.text(place, at) for at in range(self.n_columns)]

    def _records(self, notes: Notes) -> Iterator[Record]:
        for line, cells in self.table.records():
            if line < self.first_line:
                continue
            if cells == self._repeats and self.sample != [cells]:
                notes.tell("Skipped repeats of the header.")
            elif not self._preamble.is_comment(cells):
                yield line, cells
            elif filled(cells) == self.width and not notes.doubts:
                notes.doubt(f"Skipped {self.table.place(line)}, and any like it, as a comment.")


def _is_trailer(cells: list[str]) -> bool:
    return filled(cells) == 1 or headings.means(next(filter(None, cells)), "total")
