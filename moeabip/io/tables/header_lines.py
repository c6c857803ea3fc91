"""A matrix's col names that are spread over several lines."""

from moeabip._utils.errors import InputError
from moeabip.io.options import flag
from moeabip.io.tables.cells import is_number, is_word
from moeabip.io.tables.preamble import lower_lines
from moeabip.io.tables.table import cell, extent

# More lines of text than this are data.
_MOST_LINES = 5


class HeaderLines:
    """The first lines of a table, of which `n_titles` look like titles."""

    def __init__(self, rows: list[list[str]], n_titles: int) -> None:
        self._rows, self._start, lower = rows, n_titles, rows[-1:] + lower_lines(rows)[1:]
        self._values = [
            at
            for at in range(max(map(extent, lower)))
            if not any(is_word(cell(cells, at)) for cells in lower)
            and (at or is_word(cell(rows[n_titles], 0)))
        ]

    def _names(self, place: int) -> list[str]:
        """The names that a line has over the columns of numbers, or none if it has a number there."""
        texts = [text for at in self._values if (text := cell(self._rows[place], at))]
        return [] if any(map(is_number, texts)) else list(filter(is_word, texts))

    def span_of(self, count: int) -> range:
        """The places of so many lines. One of merged cells, with its gaps, may have passed for a title."""
        first = self._start
        while first and self._start - first + 1 < count and self._names(first - 1):
            first -= 1
        if first + count >= len(self._rows):
            raise InputError(f"The table has no lines below {count} of header; lower {flag('header_lines')}.")
        return range(first, first + count)

    def likely_span(self) -> range:
        rows, start, stop = self._rows, self._start, self._start
        while stop < len(rows) - 1 and len(self._names(stop)) > 1 and rows[stop] not in rows[start:stop]:
            stop += 1
        if (
            not start < stop <= start + _MOST_LINES
            or len(last := self._names(stop - 1)) < len(self._values) - 1
        ):
            return range(start, start)
        # The line of merged cells above is needed only if the names below it are epithets or repeat.
        is_partial = len(set(last)) < len(last) or all(text.isalpha() and text.islower() for text in last)
        above = self._names(start - 1) if start and is_partial else []
        return range(start - (len(above) > 1 and all(text.isalpha() for text in above)), stop)

    def joined(self, span: range) -> list[str]:
        rows, header = self._rows[span.start : span.stop], []
        carried, values = [""] * (len(rows) - 1), set(self._values)
        for at in range(max(map(len, rows))):
            *upper, last = (cell(cells, at) for cells in rows)
            if at in values and last:
                # A merged cell has its text in the first of its columns.
                carried = [text or before for text, before in zip(upper, carried, strict=True)]
                header.append(" ".join(filter(None, [*carried, last])))
            else:
                header.append(last or next(filter(None, reversed(upper)), ""))
        return header
