"""The comments and titles above a table."""

import re
from collections import Counter
from typing import NamedTuple

from moeabip._utils.errors import InputError
from moeabip.io.notes import Notes, quoted
from moeabip.io.options import Options, flag, line_spans
from moeabip.io.tables import headings
from moeabip.io.tables.cells import is_number, is_whole, is_word, mostly_words
from moeabip.io.tables.table import Record, Table, cell, extent, filled

_MARKS = ("#", "%", "//")
COMMENT = re.compile(r"([#%]+|//)(\s|$)")
# Titles with several cells are sought in so many lines.
_MOST_TITLES = 12
# A size line has the numbers of rows, cols and perhaps edges; an edge has two ends and perhaps a weight.
_SHORT = 3
_LOWER_LINES = 50
_MOST_WORDS_IN_A_NAME = 4


class Preamble(NamedTuple):
    """`lines` are the head's from the first that is no comment. Most have `width` cells.

    `last_comment` has the cells of the comment just above, if they fit the columns.
    """

    table: Table
    lines: list[Record]
    width: int
    is_exact: bool
    last_comment: list[str] | None = None

    def is_comment(self, cells: list[str]) -> bool:
        """`#tag,user` is an edge, but `# tag,user` and `#tag` are comments."""
        if not cells[0].startswith(_MARKS) or self.table.has_header:
            return False
        if self.is_exact and filled(cells) > 1 and len(cells) == self.width:
            return False
        if self.table.format == "KONECT" or filled(cells) == 1 or COMMENT.match(cells[0]):
            return True
        return len(cells) != self.width and (self.table.spaced or len(cells) < self.width)


def unskipped(records: list[Record], options: Options) -> list[Record]:
    spans = line_spans(options.skip_lines)
    return [each for each in records if not any(first <= each[0] <= last for first, last in spans)]


def without_comments(table: Table, options: Options, notes: Notes) -> Preamble:
    if not (head := unskipped(table.head, options)):
        raise InputError("The file, or the part to read, is empty; give one that holds a network.")
    plain = [cells for _, cells in head if not cells[0].startswith(_MARKS)] or [cells for _, cells in head]
    lengths = Counter(len(cells) for cells in reversed(plain) if len(cells) > 1)
    found = Preamble(table, [], max(lengths, key=lengths.__getitem__, default=1), bool(options.cell_range))
    lines = [record for record in head if not found.is_comment(record[1])]
    if not any(filled(cells) > 1 for _, cells in lines) and options.layout != "matrix":
        raise InputError(
            f"No line has two or more cells; give a matrix or an edge list, or its {flag('separator')}."
        )
    if not lines:
        raise InputError("The file holds only comments; give one that holds a network.")
    if comments := [cells for line, cells in head if line < lines[0][0]]:
        notes.tell(f"Skipped {len(comments)} comment line(s) at the top.")
        last = [comments[-1][0].lstrip("#%/ "), *comments[-1][1:]]
        last = last[1:] if table.spaced and not last[0] else last
        if len(last) == found.width and table.format != "KONECT":
            found = found._replace(last_comment=last)
    return found._replace(lines=lines)


def title_text(preamble: Preamble, count: int) -> str:
    line, cells = preamble.lines[0]
    start = quoted(" ".join(filter(None, cells)))
    return f"Skipped {count} title or size line(s) from {preamble.table.place(line)} ({start})."


def lower_lines(rows: list[list[str]]) -> list[list[str]]:
    """Lines that are surely below any titles and header."""
    return rows[len(rows) // 2 :][:_LOWER_LINES]


def count_titles(preamble: Preamble, options: Options) -> int:
    rows = [cells for _, cells in preamble.lines]
    columns = [[cell(cells, at) for cells in lower_lines(rows)] for at in range(preamble.width)]
    numeric = [
        at for at, texts in enumerate(columns) if any(map(is_number, texts)) and not mostly_words(texts)
    ]
    in_use, count = sum(map(any, columns)), 0
    while count < len(rows) - 1 and _is_title(rows, count, preamble, in_use, options):
        count += 1
    # Lines with several cells are titles too, where a fuller header follows.
    for at in range(count + 1, min(count + _MOST_TITLES, len(rows) - 1)):
        is_named = _names_two_ends(rows[at])
        over_numbers = numeric not in ([], [0]) and all(
            is_word(cell(rows[at], each)) for each in numeric if each
        )
        if (is_named or over_numbers) and filled(rows[at]) >= in_use - 1:
            if any(_names_two_ends(row) and len(row) == preamble.width for row in rows[count:at]):
                break
            fits = (
                _stands_apart(rows, count, at) if is_named else _is_fuller(rows, count, at, numeric, preamble)
            )
            return at if fits and not any(map(is_number, rows[at])) else count
    return count


def _names_two_ends(cells: list[str]) -> bool:
    return sum(headings.means(text, "end") for text in cells) > 1


def _stands_apart(rows: list[list[str]], first: int, header: int) -> bool:
    """Whether no word of the header, or of the lines above it, comes back below."""
    below = {text for row in rows[header + 1 :] for text in row if is_word(text)}
    return all(map(below.isdisjoint, rows[first : header + 1]))


def _is_fuller(
    rows: list[list[str]], first: int, header: int, numeric: list[int], preamble: Preamble
) -> bool:
    above, cells = rows[first:header], rows[header]
    if preamble.table.spaced and all(map(mostly_words, above)):
        return len(numeric) >= _SHORT or headings.means(cells[-1], "weight")
    are_poorer = all(filled(row) < filled(cells) and extent(row) < extent(cells) for row in above)
    return are_poorer and (len(numeric) > 1 or headings.means(cells[numeric[0]], "weight"))


def _is_title(rows: list[list[str]], at: int, preamble: Preamble, in_use: int, options: Options) -> bool:
    cells, width, table = rows[at], preamble.width, preamble.table
    if len(cells) <= _SHORT and len(cells) != width and all(map(is_whole, cells)) and options.header is None:
        # R and pandas number the columns, and give the row names no heading.
        is_header = len(cells) == width - 1 and " ".join(cells) in "0 1 2 3" and cells[0] in "01"
        return not is_header and table.format != "ncol" and all(len(row) >= width for row in rows[at + 2 :])
    if filled(cells) == 1:
        heads_one_column = in_use == 2 and not cells[0] and extent(cells) == extent(rows[at + 1])
        return is_word("".join(cells)) and width > 1 and not heads_one_column
    if not table.spaced or len(cells) in (width, width - 1):
        return False
    if (width, len(cells)) == (2, _SHORT):
        return not any(map(is_number, cells))
    # An edge whose names hold spaces ends with its weight, and must not pass for a title.
    return mostly_words(cells) and not (width <= _SHORT and re.fullmatch(r"[\d.]{1,3}", cells[-1]))


def is_footnote(record: Record, line_above: int) -> bool:
    """Whether a last line with a single cell reads as a remark, and not as a name."""
    line, cells = record
    text = "".join(cells)
    is_prose = ": " in text or text.count(" ") >= _MOST_WORDS_IN_A_NAME
    return filled(cells) == 1 and is_word(text) and (line > line_above + 1 or is_prose)
