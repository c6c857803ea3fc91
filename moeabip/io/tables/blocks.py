"""The blocks of numbers in a crowded sheet, as ranges to offer."""

import numpy as np

from moeabip._compiled import Array
from moeabip.io.tables.cells import distinct, is_number, is_whole
from moeabip.io.tables.points import FEW_LINES
from moeabip.io.tables.table import Table, cell, letters

# A smaller block is a legend or a column of totals.
_LEAST_SIDE = 3
# A block is a matrix if numbers fill this share of it.
_FULL = 0.9
_MOST_BLOCKS, _MOST_CELLS = 4, 2_000_000


def block_ranges(table: Table) -> list[str]:
    """The largest first. Empty unless there are several blocks."""
    from scipy import ndimage

    records = table.sample
    height, width = records[-1][0] if records else 0, max((len(cells) for _, cells in records), default=0)
    if len(records) > len(table.head) or not 0 < height * width <= _MOST_CELLS:
        return []
    has_number, has_text = np.zeros((2, height + 1, width + 1), bool)
    for line, cells in records:
        has_number[line, 1 : len(cells) + 1] = list(map(is_number, cells))
        has_text[line, 1 : len(cells) + 1] = list(map(bool, cells))
    inner = ndimage.binary_opening(has_number, np.ones((_LEAST_SIDE, _LEAST_SIDE)))
    boxes = [box for box in ndimage.find_objects(ndimage.label(inner)[0]) if has_number[box].mean() >= _FULL]
    if len(boxes) < 2 or not _are_apart(has_text):
        return []
    boxes = sorted(boxes, key=lambda box: -has_number[box].size)[:_MOST_BLOCKS]
    return [_range(rows, cols, has_text, dict(records)) for rows, cols in boxes]


def _are_apart(has_text: Array) -> bool:
    """Whether an empty column or line runs between them. Numbers on both sides of a text are one table."""
    return any(not np.trim_zeros(np.array(has_text.any(axis=axis))).all() for axis in (0, 1))


def _range(rows: slice, cols: slice, has_text: Array, lines: dict[int, list[str]]) -> str:
    """With the names beside the block; or without a first line and column that number the others."""
    top, left = rows.start, cols.start
    rims = (
        lines[top][left - 1 : cols.stop - 1],
        [cell(lines.get(line, []), left - 1) for line in range(top, rows.stop)],
    )
    if (
        distinct(rims[0][1:])
        and len(rims[0]) > FEW_LINES
        and all(map(is_whole, rims[0][1:]))
        and "0" not in rims[0]
    ):
        top, left = top + 1, left + (2 * len(set(rims[1])) > len(rims[1]))
    else:
        top, left = top - has_text[top - 1, cols].all(), left - has_text[rows, left - 1].all()
    return f"{letters(left)}{top}:{letters(cols.stop - 1)}{rows.stop - 1}"
