"""Text files, sheets and data frames as one kind of table."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

from moeabip.io.options import WHITESPACE
from moeabip.io.tables.points import EDGE_WIDTH

Record = tuple[int, list[str]]  # A line number, and that line's cells.

# A table is judged on its head, and on blocks from all over the rest, since a sorted file starts with one
# name.
_HEAD_LINES, _HEAD_CELLS, _FEWEST_HEAD_LINES = 2000, 50_000, 50
_BLOCKS = 16
# Among n lines, a sample of this many times the root of n shows some dozens of repeats if each name has two.
_SAMPLE_PER_ROOT = 6


@dataclass
class Table:
    """`records()` streams the lines that are not blank. A sheet has no `separator`.

    `has_header` is known for sure, as in a data frame. `kept` holds what one reading leaves for the next.
    """

    format: str
    records: Callable[[], Iterator[Record]]
    separator: str | None = None
    first_column: int = 0
    is_edge_list: bool = False
    has_header: bool = False
    kept: dict[object, Any] = field(default_factory=dict, repr=False)

    @property
    def spaced(self) -> bool:
        return self.separator == WHITESPACE

    def place(self, line: int, column: int | None = None) -> str:
        if column is None:
            return f"line {line}" if self.separator else f"row {line}"
        position = self.first_column + column + 1
        return f"line {line}, column {position}" if self.separator else f"cell {letters(position)}{line}"

    @cached_property
    def head(self) -> list[Record]:
        lines, size = list[Record](), 0
        for record in islice(self.records(), _HEAD_LINES):
            lines.append(record)
            if (size := size + len(record[1])) > _HEAD_CELLS and len(lines) >= _FEWEST_HEAD_LINES:
                break
        return lines

    @cached_property
    def sample(self) -> list[Record]:
        """The head and the blocks. A line whose number is not known has 0."""
        return self.head + self._blocks()

    def _blocks(self) -> list[Record]:
        rest = list(islice(self.records(), len(self.head), None))
        return [rest[at] for at in self._places(len(rest))]

    def _block_size(self, n_lines: int) -> int:
        # Only where there are columns to spare must the sample show which follow from which.
        growth = _SAMPLE_PER_ROOT * n_lines**0.5 / _HEAD_LINES if len(self.head[-1][1]) > EDGE_WIDTH else 0
        return int(len(self.head) * max(growth, 1 / 2) / _BLOCKS) + 1

    def _places(self, n_lines: int) -> list[int]:
        size = n_lines if n_lines <= len(self.head) else self._block_size(n_lines)
        return [at for start, stop in parts(0, n_lines) for at in range(start, min(stop, start + size))]

    def cropped(self, top: int, bottom: int, left: int, right: int) -> "Table":
        def records() -> Iterator[Record]:
            for line, cells in self.records():
                if line > bottom:
                    return
                if line >= top and any(part := cells[left - 1 : right]):
                    yield line, part

        has_header = self.has_header and top == 1
        return Table(self.format, records, self.separator, left - 1, self.is_edge_list, has_header)


def parts(start: int, stop: int) -> Iterator[tuple[int, int]]:
    """The bounds of the equal parts from each of which a block is taken."""
    return pairwise(start + (stop - start) * part // _BLOCKS for part in range(_BLOCKS + 1))


def letters(position: int) -> str:
    """A spreadsheet's name for the column at this position, counted from 1."""
    return letters((position - 1) // 26) + chr(65 + (position - 1) % 26) if position else ""


def cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def extent(cells: list[str]) -> int:
    """The number of cells up to the last that is not empty."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)
