"""Cells that list several names."""

import re
from collections import Counter, defaultdict

import numpy as np
from scipy import sparse

from moeabip.io.tables.cells import is_number, tidy

_BRACKETED = re.compile(r"\[\s*['\"].*['\"]\s*\]|\[\]")
# Names and titles seldom hold the first kind, and often the second. The first that fits is taken.
_PLAIN_MARKS, _COMMON_MARKS = (";", "|", "\n"), (" and ", ",", "/", " ")
# At least this share of the cells list several names, and in this share of those a name also stands
# elsewhere.
_SEVERAL, _MOVING = 0.05, 0.3
# Cells repeat if fewer than this share are distinct. They have a fixed form if this share have as many parts.
_DISTINCT, _ONE_FORM = 0.8, 0.9
# Without other evidence, a third of the cells must have the mark, or a third of the names must move.
_THIRD = 1 / 3


def parts_of(text: str, mark: str) -> list[str]:
    if _BRACKETED.fullmatch(text):
        # A Python or JSON list.
        return [name for part in text[1:-1].split(mark) if (name := tidy(tidy(part)[1:-1]))]
    return [name for part in text.split(mark) if (name := tidy(part))]


def list_mark(texts: list[str]) -> str | None:
    """The mark between the names, if the cells look like lists."""
    joined = "".join(texts)
    marks = (*_PLAIN_MARKS, *_COMMON_MARKS)
    return next((mark for mark in marks if mark in joined and looks_like_lists(texts, mark)), None)


def looks_like_lists(texts: list[str], mark: str) -> bool:
    """In lists a name recurs in other places. The parts of `Smith, J.`, a title or a lineage do not."""
    lists = [parts_of(text, mark) for text in set(texts) if text and not is_number(text.strip(";|"))]
    lists += [[text] for text in set(texts) if text.isdigit()]
    several = [parts for parts in lists if len(parts) > 1]
    if len(several) < max(2, _SEVERAL * len(lists)):
        return False
    is_lineage = len({parts[0] for parts in several}) <= len(several) / 2
    places: dict[str, set[int]] = defaultdict(set)
    for parts in lists:
        for place, name in enumerate(parts):
            places[name].add(place if len(parts) > 1 or is_lineage else -1)
    n_moving = sum(any(len(places[name]) > 1 for name in parts) for parts in several)
    do_move = n_moving >= _MOVING * len(several)
    if mark not in _COMMON_MARKS:
        # Few names recur in a short export, but other text seldom has these marks in so many cells.
        return do_move or (len(several) > _THIRD * len(lists) and not is_lineage)
    lengths = Counter(map(len, lists))
    # A vertex's name comes back whole on other lines, and a list seldom does.
    do_repeat = len(lists) < _DISTINCT * sum(map(bool, texts))
    if mark == ",":
        return do_move and not (do_repeat and lengths[2] >= _ONE_FORM * len(lists))
    # Dates and binomials have a fixed number of parts. Most words of titles or paths keep to one place.
    if not do_move or max(lengths) <= 2 or max(lengths.values()) >= _ONE_FORM * len(lists):
        return False
    share_moving = sum(len(own) > 1 for own in places.values()) / len(places)
    if mark == " ":
        return share_moving >= 1 - _THIRD and not do_repeat
    return share_moving >= _THIRD or not is_lineage


def split_names(names: list[str], mark: str) -> tuple[sparse.csr_array, list[str]]:
    """How often each cell (a row of the matrix) lists each name, and those names."""
    known: dict[str, int] = {}
    codes, ends = [], [0]
    for text in names:
        codes += [known.setdefault(name, len(known)) for name in parts_of(text, mark)]
        ends.append(len(codes))
    return sparse.csr_array((np.ones(len(codes)), codes, ends), (len(names), len(known))), list(known)
