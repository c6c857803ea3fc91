"""CSV, TSV and whitespace text."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

from moeabip._utils.errors import InputError
from moeabip.io.limits import check_edges, check_vertices
from moeabip.io.notes import Notes, Unclear
from moeabip.io.options import DOUBLE_COLON, SET_LAYOUTS, WHITESPACE, Options
from moeabip.io.tables.cells import is_number, tidy
from moeabip.io.tables.table import Record, Table, filled, parts

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_TOKEN = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|([^ \t\r\n]+)')
_NETWORKX_DATA = re.compile(r" \{(?:'.*)?\}\s*$")
# The unit separator stands in for "::", since the splitters take one character.
_UNIT = "\x1f"
_FORMATS = {"\t": "TSV", WHITESPACE: "whitespace text", _UNIT: "text with ::"}
_END = "\0"
# The separator is judged on so many lines that are no comment, sought among so many, and must divide the last
# few.
_SNIFFED, _SEARCHED, _LAST = 60, 2000, 4
# Among sets, tabs are the separator if there is one for every so many lines.
_LINES_PER_TAB = 10
# A separator scores 1 for each line that it divides. These shares of that break ties: against a line whose
# cells hold other separators, for lines of one length, and for each cell of the last line.
_MIXED, _EVEN, _PER_CELL = 0.5, 0.25, 1e-5


@dataclass
class TextTable(Table):
    """`ascii_bytes` is the `text` as it was read, where that saves encoding it again."""

    text: str = ""
    ascii_bytes: bytes | None = None

    def _blocks(self) -> list[Record]:
        if not self.head or not self.separator:
            return []
        start = offset_of_line(self.text, self.head[-1][0] + 1)
        size = self._block_size(len(self.head) * len(self.text) // start)
        if len(self.text) < 2 * start:
            return list(islice(self.records(), len(self.head), None))
        width, found = Counter(len(cells) for _, cells in self.head).most_common(1)[0][0], list[Record]()
        for first, stop in parts(start, len(self.text)):
            lines = islice(_LINE.finditer(self.text, first, stop), 1, size + 2)
            # A block may start inside a quoted cell, and its last line may be cut.
            with suppress(InputError):
                block = _records([match[0] for match in lines][:-1], self.separator)
                found += [(0, cells) for _, cells in block if len(cells) == width]
        return found

    def line_numbers(self, first: int) -> list[int]:
        """Of the lines from this one on that are not empty."""
        return [
            line for line, text in enumerate(_lines(self.text), 1) if line >= first and text[0] not in "\r\n"
        ]


def text_table(text: str, name: str, options: Options, notes: Notes) -> TextTable:
    separator = options.separator
    if declared := re.match(r'"?sep=([^"\r\n])"?(?=[\r\n])', text):
        separator, text = separator or declared[1], text[declared.end() :]
    konect = re.match(r"\s*%\s*(bip|sym|asym)\s", text)
    if konect and konect[1] != "bip" and options.layout is None:
        cause = (
            f"The first line marks a one-mode KONECT network ({konect[1]}), whose columns are not two layers."
        )
        raise Unclear(cause, [{"layout": "edges"}])
    if konect and (sizes := re.match(r"\s*%.*\n%\s*(\d{1,30})\s+(\d{1,30}) +(\d{1,30})", text)):
        check_edges(int(sizes[1]), options.limits)
        check_vertices(int(sizes[2]) + int(sizes[3]), options.limits)
        if text.count("\n") < int(sizes[1]) + 1:
            notes.doubt(f"The KONECT header announces {sizes[1]} edges, but the file has fewer lines.")
    named = declared_sets(name, options)
    chosen = separator or (_separator_of_sets(text, named) if named else _sniff(text))
    notes.settle(separator=chosen)
    if chosen == DOUBLE_COLON:
        text, chosen = text.replace(DOUBLE_COLON, _UNIT), _UNIT
    ncol = name.lower().endswith(".ncol")
    kind = "KONECT" if konect else "ncol" if ncol else _FORMATS.get(chosen, "CSV")
    kind = named.upper() if named in ("gmt", "sif") else kind
    is_edge_list = bool(konect) or ncol or name.lower().endswith((".edges", ".edgelist"))
    has_quotes = kind != "GMT" or chosen != "\t"
    return TextTable(
        kind, lambda: _records(_lines(text), chosen, has_quotes), chosen, 0, is_edge_list, text=text
    )


def declared_sets(name: str, options: Options) -> str | None:
    """The layout, if the options or else the file's name say that each line is a set."""
    if options.layout or options.row_column or options.col_column:
        return options.layout if options.layout in SET_LAYOUTS else None
    return name.lower()[-3:] if name.lower().endswith((".gmt", ".sif")) else None


def _separator_of_sets(text: str, kind: str) -> str:
    """Lines differ in length here, and many may hold one name, so any mark at all beats blanks."""
    lines = (line for line in islice(_lines(text), _SEARCHED) if not re.match(r"[#%]+\s", line))
    head = re.sub(r'"[^"]*"', "", "".join(lines))
    if (
        kind == "sif"
        or head.count("\t") > head.count("\n") / _LINES_PER_TAB + 1
        or (kind == "gmt" and "\t" in head)
    ):
        return "\t" if "\t" in head else WHITESPACE
    marks = (mark for mark in ("\t", ";", ",", "|", DOUBLE_COLON) if mark in head)
    return max(marks, key=head.count, default=WHITESPACE)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in _LINE.finditer(text))


def offset_of_line(text: str, line: int) -> int:
    return sum(map(len, islice(_lines(text), line - 1)))


def _records(lines: Iterable[str], separator: str, has_quotes: bool = True) -> Iterator[Record]:
    if separator == WHITESPACE:
        split = _split_on_spaces(lines)
    else:
        split = _split(lines, separator) if has_quotes else _split_bare(lines, separator)
    for line, raw in split:
        cells = list(map(tidy, raw))
        if any(cells):
            yield line, cells


def _split_on_spaces(lines: Iterable[str]) -> Iterator[Record]:
    for line, text in enumerate(lines, 1):
        if "{" in text and (data := _NETWORKX_DATA.search(text)):
            weight = re.search(r"'weight': (?:np\.\w+\()?([^,})]+)", data[0])
            text = f"{text[: data.start()]} {weight[1] if weight else 1}"
        if '"' in text or not text.isascii():
            yield line, [bare or re.sub(r'["\\]"', '"', inner) for inner, bare in _TOKEN.findall(text)]
        else:
            yield line, text.split()


def _split_bare(lines: Iterable[str], separator: str) -> Iterator[Record]:
    """GMT has no quoting. But a spreadsheet that saves such a file may put a whole cell in quotes."""
    for line, text in enumerate(lines, 1):
        yield (
            line,
            [
                re.sub(r'^"([^"]*)"\s*$', r"\1", each) if '"' in each else each
                for each in text.split(separator)
            ],
        )


def _split(lines: Iterable[str], separator: str) -> Iterator[Record]:
    # A lone quote in a comment opens no field, and the last line shows whether all others were closed.
    plain = (t.replace('"', "") if t.startswith(("# ", "% ")) and t.count('"') % 2 else t for t in lines)
    reader = csv.reader(chain(plain, [_END]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise csv.Error("it is never closed")
            if reader.line_num > line and any(separator in text and "\n" in text for text in cells):
                width = max(text.count(separator) for text in cells)
                if width >= max(2, len(cells) - 1):
                    raise csv.Error("it swallows the lines below")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Cannot read a quote or field at line {line} ({error}); correct it.") from None


def _sniff(text: str) -> str:
    lines = [line for line in islice(_lines(text), _SEARCHED) if line.strip()]
    lines = ([line for line in lines if not re.match(r'\s*"?[#%]', line)] or lines)[:_SNIFFED]
    # Quoted text says nothing about the separator.
    lines = re.sub(r'"[^"]*"', "q", "".join(lines)).splitlines()
    if _has_double_colons(lines):
        return DOUBLE_COLON
    scores = {}
    for separator in "\t;,|":
        rows = [[part.strip() for part in line.split(separator)] for line in lines]
        split, last = [row for row in rows if len(row) > 1], rows[-_LAST:]
        if any(filled(row) > 1 for row in split) and 2 * sum(len(row) > 1 for row in last) >= len(last):
            mixed = sum(any(re.search("[\t;,]", c) and not is_number(c) for c in row) for row in split)
            # Lists in cells differ in length, and the lines of a table do not.
            even = max(Counter(map(len, split)).values()) / len(split)
            scores[separator] = (
                len(split) - _MIXED * mixed + _EVEN * even + _PER_CELL * min(len(split[-1]), _SNIFFED)
            )
        elif 2 * sum(filled(row) > 1 for row in split) >= len(rows) > 0:
            scores[separator] = len(split) / 2
    best = max(scores, key=scores.__getitem__, default=WHITESPACE)
    tokens = [line.split() for line in lines]
    if best == "," and all(len(row) > 2 for row in tokens[1:] or tokens):
        with_comma = [token for row in tokens for token in row if "," in token]
        if all(map(is_number, with_comma)):
            return WHITESPACE
    if best == "\t" and all(re.match(r"\d+ \d+\t", line) for line in lines):
        return WHITESPACE
    return best


def _has_double_colons(lines: list[str]) -> bool:
    """Names such as `std::vector` have the mark too, but then another one divides every line evenly."""

    def even_count(mark: str) -> int:
        counts = {line.count(mark) for line in lines}
        return counts.pop() if len(counts) == 1 else 0

    colons = even_count(DOUBLE_COLON)
    return colons > 0 and not any(map(even_count, "\t;," if colons > 1 else "\t;,| "))
