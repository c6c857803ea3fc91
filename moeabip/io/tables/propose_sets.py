"""Recognising a set on each line, and proposing its recipe."""

import re
from collections import Counter, defaultdict

from moeabip.io.notes import Notes, Unclear, quoted
from moeabip.io.options import SET_LAYOUTS, Options
from moeabip.io.tables.cells import is_number, is_whole, is_word
from moeabip.io.tables.points import CLEAR, LIKELY, Proposal, decided
from moeabip.io.tables.sets import COMMENT
from moeabip.io.tables.table import Table, cell, extent

# Two names on a line are an edge; and in fewer lines than this, no name need recur.
_SHORTEST_SET, _FEWEST_LINES = 3, 5
# Lines are ragged if fewer than this share have one length, or if they have more than so many lengths.
_ONE_LENGTH, _MANY_LENGTHS = 0.8, 5
# Nearly all lines of sets have no gap and no name twice, and nearly all their cells are words.
_CLEAN_LINES, _WORDS = 0.9, 0.95
# The share of the later names that also stand in another column, in ragged lines and in even ones.
_MOVING_IF_RAGGED, _MOVING = 0.25, 0.5


def _lines(table: Table) -> list[list[str]]:
    return [cells[: extent(cells)] for _, cells in table.head if not COMMENT.match(cells[0])]


def kind_of_sets(table: Table, options: Options) -> str | None:
    """One of "sets", "gmt" and "sif", or None. Lines that only look like sets are refused."""
    if options.layout:
        return options.layout if options.layout in SET_LAYOUTS else None
    if table.format in ("GMT", "SIF"):
        return table.format.lower()
    if table.is_edge_list or options.row_column or options.col_column or options.split or options.values:
        return None
    lines = _lines(table)
    if table.separator == "\t" and not table.has_header and _are_gene_sets(lines):
        return "gmt"
    if not (_are_sets(lines) or _are_sets(lines[1:])):
        return None
    spaces = " Names with spaces need quotes." if table.spaced else ""
    cause = (
        f"The lines hold {min(map(len, lines))} to {max(map(len, lines))} names each, as baskets do.{spaces}"
    )
    raise Unclear(
        cause,
        [
            {"layout": "sets"},
            {"layout": "sets", "row_names": True},
            *([{"layout": "edges"}] if len(set(map(len, lines))) <= 2 else []),
        ],
    )


def _are_gene_sets(lines: list[list[str]]) -> bool:
    lengths = set(map(len, lines))
    if len(lengths) < 2 or min(lengths) < _SHORTEST_SET or not all(is_word(cells[2]) for cells in lines):
        return False
    if any(cells[1] for cells in lines):
        return all(cells[1].lower() in ("", "na") or cells[1].startswith("http") for cells in lines)
    # An edge list may have an empty column too, but then no lines of many lengths without gaps.
    return len(lengths) > 2 and all(all(cells[2:]) and not is_number(cells[-1]) for cells in lines)


def _are_sets(lines: list[list[str]]) -> bool:
    """Whether the lines hold distinct names of one kind, which keep to no column."""
    if len(lines) < _SHORTEST_SET or max(map(len, lines)) < _SHORTEST_SET:
        return False
    lengths = Counter(map(len, lines))
    is_ragged = len(lengths) > 2 and max(lengths.values()) < _ONE_LENGTH * len(lines)
    if not is_ragged and not all(
        is_word(cell(cells, 2) or "none given") for cells in lines[len(lines) // 2 :]
    ):
        return False
    if sum(all(cells) and len(set(cells)) == len(cells) for cells in lines) < _CLEAN_LINES * len(lines):
        return False
    items = [text for cells in lines for text in cells[1:]]
    if sum(map(is_word, items)) < _WORDS * len(items) and not (is_ragged and all(map(is_whole, items))):
        return False
    places: dict[str, set[int]] = defaultdict(set)
    for cells in lines:
        for place, text in enumerate(cells):
            places[text].add(place)
    later = [text for cells in lines for text in cells[2:]]
    moving = sum(len(places[text]) > 1 for text in later) / len(later)
    if is_ragged and (moving >= _MOVING_IF_RAGGED or len(lengths) > _MANY_LENGTHS):
        return True
    return moving >= _MOVING and len(later) > _SHORTEST_SET


def sets_recipe(table: Table, options: Options, notes: Notes) -> Options:
    """A first line, or a first column, whose names no set has is likely to name the others."""
    lines = _lines(table)
    counts = Counter(text for cells in lines for text in cells if text)
    do_recur = (
        options.layout == "sets"
        and len(lines) >= _FEWEST_LINES
        and len(counts) <= counts.total() * _ONE_LENGTH
    )
    if options.header is None:
        first = lines[0] if lines else [""]
        is_new = do_recur and all(counts[text] <= 1 for text in first)
        is_series = len(first) > 2 and len({re.sub(r"\d+", "", text) for text in first[1:]}) == 1
        is_widest = len(first) == max(map(len, lines), default=0) and (is_series or all(map(is_word, first)))
        lead = CLEAR if table.has_header else -CLEAR if not is_new else LIKELY if is_widest else -LIKELY
        start = f"Read the first line ({quoted(first[0])}, ...) as"
        proposals = [
            Proposal(0, f"{start} a set.", {"header": False}),
            Proposal(lead, f"{start} the header.", {"header": True}),
        ]
        options = options.amended(decided(proposals, notes).options)
    if options.layout == "sets" and options.row_names is None and options.row_column is None:
        names_lines = do_recur and all(counts[cells[0]] == 1 for cells in lines[bool(options.header) :])
        if names_lines:
            notes.guess(
                "No line's first name recurs, so it was read as the name of its row.", {"row_names": False}
            )
        options = options.amended({"row_names": names_lines})
    return options
