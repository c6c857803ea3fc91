"""The kinds of column. A new kind, or a new rule about one, is a line in `KINDS`."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moeabip.io.tables.cells import are_dates, are_stamps
from moeabip.io.tables.points import DECISIVE, FAIR, FEW_LINES, STRONG, WEAK
from moeabip.io.tables.profile import MOST_ANSWERS, Profile

# Serial numbers leave few gaps: their range is at most this many times their count.
_FEW_GAPS = 1.2
# Three numbers count up by chance once in a while.
_SHORTEST_SERIES = 4
# The share of the steps between line numbers that are 1.
_MOSTLY = 0.9


class Kind(NamedTuple):
    """The points of such a column as a side of an edge list and as its weight, and its `role` in a matrix.

    The role is "names" if it may name the rows and is never a col, "cells" if it is a col, "answers" if it is
    one only among others like it, and "aside" if it is neither. `is_data` columns are never dropped silently.
    """

    name: str
    fits: Callable[[Profile], object]
    as_end: float
    as_weight: float
    role: str
    is_data: bool = False


def _numbers_the_lines(column: Profile) -> bool:
    # R calls the second copy of row 7 "7.1", and pandas repeats the numbers of joined tables.
    is_index = column.is_first and column.has_header and not column.heading and not column.is_text
    if not (is_index or (column.is_whole and column.is_unique)) or column.means("end", "weight"):
        return False
    # The sample skips lines between its blocks, and so does a table that was filtered.
    steps = np.diff(column.values)
    counts_up = len(steps) > 0 and bool(steps.min() > 0) and np.mean(steps == 1) >= _MOSTLY
    if not column.is_first:
        return column.means("index") and len(column.heading) > 1 and (column.means("id") or counts_up)
    if column.means("index") and (len(column.heading) != 1 or counts_up):
        return True
    return counts_up and column.n_lines >= _SHORTEST_SERIES


def _is_serial(column: Profile) -> bool:
    """Whether it numbers the lines in some other order."""
    is_unique = column.is_whole and column.is_unique and column.n_lines >= FEW_LINES
    return is_unique and np.ptp(column.values) < _FEW_GAPS * column.n_lines


def _holds_codes(column: Profile) -> bool:
    return (
        column.is_whole and column.means("answer") and column.n_values <= MOST_ANSWERS and column.means("id")
    )


def _holds_ids(column: Profile) -> bool:
    """In a field sheet a column of counts may be headed "bee", but that has zeros."""
    is_headed = column.means("id", "end", "label", "site") and len(column.heading) > 1
    return column.is_whole and is_headed and (not column.is_sparse or column.means("id"))


def _is_ticked(column: Profile) -> bool:
    """An export of a form writes a ticked box as its label, and leaves the others blank."""
    return len(column.words) == 1 and column.n_filled < column.n_lines and not any(column.numbers.values())


def _holds_answers(column: Profile) -> bool:
    """A box that is ticked with its own label, such as "R", is no class of cover."""
    labels = set(column.heading.split()[-1:])
    return bool(column.is_text and column.scale and column.words.keys() != labels)


def _holds_classes(column: Profile) -> bool:
    """Mostly numbers, as r, + and 1 to 5 are."""
    return bool(column.scale and all(map(column.scale.has, column.numbers)))


def _may_be_durations(column: Profile) -> bool:
    return column.heading.lower() == "time" and not (column.is_sparse or are_stamps(list(column.numbers)))


_NEVER = -2 * DECISIVE
# The first that fits is the column's kind.
KINDS = (
    Kind("empty", lambda column: not column.n_filled, _NEVER, _NEVER, "cells"),
    Kind("line numbers", _numbers_the_lines, -STRONG, -DECISIVE, "names"),
    Kind("answers", _holds_answers, -FAIR, FAIR, "answers", True),
    Kind("ticks", lambda column: column.is_text and _is_ticked(column), -STRONG, -STRONG, "answers"),
    Kind(
        "dates",
        lambda column: column.is_text and (column.means("time") or are_dates(column.texts)),
        -STRONG,
        _NEVER,
        "names",
    ),
    Kind("remarks", lambda column: column.is_text and column.means("remark"), -STRONG, _NEVER, "aside"),
    Kind("lists", lambda column: column.list_mark, WEAK, _NEVER, "names"),
    Kind("names", lambda column: column.is_text, 0, _NEVER, "names"),
    Kind("times", _may_be_durations, -STRONG, -FAIR, "cells"),
    Kind("times", lambda column: column.means("time") and not column.is_sparse, -STRONG, -DECISIVE, "cells"),
    Kind("weights", lambda column: column.means("weight"), -DECISIVE, DECISIVE, "cells", True),
    Kind("classes", _holds_classes, -DECISIVE, STRONG, "cells", True),
    Kind("codes", _holds_codes, -DECISIVE, FAIR + WEAK / 2, "cells", True),
    Kind("ids", _holds_ids, 0, -DECISIVE, "cells"),
    Kind("times or ids", lambda column: are_stamps(list(column.numbers)), -FAIR, -FAIR, "cells"),
    Kind(
        "coordinates",
        lambda column: column.means("coordinate") and not column.is_whole,
        _NEVER,
        _NEVER,
        "cells",
    ),
    Kind("serial numbers", _is_serial, -STRONG, -DECISIVE, "cells"),
    Kind("whole numbers", lambda column: column.is_whole, -WEAK, FAIR, "cells", True),
    Kind("measures", lambda column: True, -DECISIVE, FAIR, "cells", True),
)


class Judged(Profile):
    """A profile with its kind."""

    @cached_property
    def kind(self) -> Kind:
        return next(kind for kind in KINDS if kind.fits(self))

    def is_a(self, *names: str) -> bool:
        return self.kind.name in names
