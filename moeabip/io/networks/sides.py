"""Which vertices are rows and which are cols."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.io.networks.edges import Edges
from moeabip.io.networks.marks import Marks
from moeabip.io.networks.source import Source, as_number, find
from moeabip.io.notes import Recipe, Unclear, listed, quoted

DRAWN_LABEL = "yEd label"
_STANDARD = ("bipartite", "type")
_RANKS = {"false": 0.0, "true": 1.0, "row": 0.0, "col": 1.0, "rows": 0.0, "cols": 1.0, "column": 1.0}
_MOST_RIVALS = 12  # No menu is longer.
_OPTION = "--side-attribute (side_attribute)"


def marked_sides(
    source: Source, attributes: Mapping[str, Marks], edges: Edges, lines: Sequence[int]
) -> Array | None:
    """Whether each vertex is a col, going by an attribute. None where no attribute marks the sides."""
    titles = list(attributes)
    standard = [title for name in _STANDARD for title in titles if title.strip().casefold() == name]
    naming = ("name", "label", DRAWN_LABEL.casefold())
    others = [title for title in titles if title.strip().casefold() not in _STANDARD + naming]
    count = len(lines)
    two_valued = [title for title in standard + others if _is_two_valued(attributes[title], count)]

    def fitting(candidates: Iterable[str]) -> Iterator[tuple[str, Array]]:
        for title in candidates:
            if edges.first_within(is_col := _is_col(attributes[title], count)) is None:
                yield title, is_col

    fits = dict(islice(fitting(two_valued), _MOST_RIVALS))
    choices = [{"side_attribute": title} for title in fits]
    if source.side_attribute is not None:
        place = find(source.side_attribute, titles)
        if place is None:
            raise Unclear(
                f"The vertices have no attribute {quoted(source.side_attribute)}; they have "
                f"{listed(titles) or 'none'}. Correct {_OPTION}.",
                choices,
            )
        return _split(source, titles[place], attributes[titles[place]], lines)
    if not fits:
        if not standard:
            return None
        # No attribute fits. Using this one anyway leads to an error that names the faulty value or edge.
        title = next((title for title in standard if title in two_valued), standard[0])
        return _split(source, title, attributes[title], lines)
    title, first = next(iter(fits.items()))
    rivals = any(len(np.unique(first ^ is_col)) > 1 for _, is_col in fitting(set(standard) & set(two_valued)))
    if title not in standard[:1] or rivals:
        source.notes.doubt(
            f"The sides were taken from {quoted(title)}, which has two values and differs across every edge.",
            *choices[1:],
        )
    source.notes.settle(side_attribute=title)
    return _split(source, title, attributes[title], lines)


def _level(text: str) -> float | str:
    folded = text.strip().casefold()
    number = as_number(folded)
    return _RANKS.get(folded, folded) if number is None else number


def _levels(marks: Marks, count: int) -> set[float | str]:
    return set(map(_level, marks.texts(count)))


def _is_two_valued(marks: Marks, count: int) -> bool:
    return not marks.n_missing(count) and len(_levels(marks, count)) == 2


def _is_col(marks: Marks, count: int) -> Array:
    levels: dict[str | None, float | str] = {text: _level(text) for text in marks.texts(count)}
    numbers = [level for level in levels.values() if isinstance(level, float)]
    row_level = min(numbers) if len(numbers) == len(levels) else levels[marks.get(0)]
    is_col = np.full(count, levels.get(marks.default) != row_level)
    is_col[list(marks.given)] = [levels[text] != row_level for text in marks.given.values()]
    return is_col


def _split(source: Source, title: str, marks: Marks, lines: Sequence[int]) -> Array:
    cure = f"or name the attribute that marks the sides with {_OPTION}."
    if marks.n_missing(len(lines)):
        line = next(line for vertex, line in enumerate(lines) if vertex not in marks.given)
        raise InputError(f"The vertex on line {line} has no {quoted(title)}. Give it one, {cure}")
    levels = _levels(marks, len(lines))
    if len(levels) != 2:
        values = listed(marks.texts(len(lines)))
        raise InputError(
            f"{quoted(title)} must have two values, one a side, but has {values}. Correct it, {cure}"
        )
    if any(isinstance(level, str) for level in levels):
        source.notes.tell(
            f"The rows are the vertices whose {quoted(title)} is {quoted(marks.get(0) or '')}, like the "
            "first one."
        )
    return _is_col(marks, len(lines))


def unmarked_sides(
    source: Source, edges: Edges, count: int, cure: str, choices: Iterable[Recipe] = ()
) -> Array:
    """Whether each vertex is a col, where the edges leave only one answer."""
    tails, heads, weights = edges.arrays()
    if not weights.any():
        raise InputError("The network has no edges; the file may be cut short. Export it again.")
    is_tail, is_head = np.zeros(count, bool), np.zeros(count, bool)
    is_tail[tails], is_head[heads] = True, True
    if edges.directed and np.all(is_tail != is_head):
        source.notes.doubt(
            "The file marks no sides. Every vertex only sends or only receives arcs, so the senders were "
            "read as rows and the receivers as cols."
        )
        return is_head
    # In the double cover, a vertex meets its own copy exactly when its component has an odd cycle.
    tails, heads = tails[weights > 0], heads[weights > 0]
    ends = np.concatenate([tails, tails + count]), np.concatenate([heads + count, heads])
    cover = sparse.coo_array((np.ones(len(ends[0])), ends), shape=(2 * count, 2 * count))
    pieces, piece = connected_components(cover, directed=False)
    if np.any(piece[:count] == piece[count:]):
        raise Unclear(
            f"The file marks no sides, and holds a one-mode network: it has a loop or an odd cycle. {cure}",
            choices,
        )
    if pieces > 2:
        raise Unclear(
            f"The file marks no sides, and each of its {pieces // 2:,} components could lie either way "
            f"round. {cure}",
            choices,
        )
    source.notes.doubt(
        "The file marks no sides. It was read as one connected network, which splits in two in only one "
        "way; the first vertex's side became the rows."
    )
    is_col: Array = piece[:count] != piece[0]
    return is_col
