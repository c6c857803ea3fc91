"""From cells to weights, by a decimal mark and a map of values. Nothing here guesses."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip.io.notes import Fault, Recipe, quoted
from moeabip.io.options import Options, flag
from moeabip.io.tables.answers import SCALES, is_no, scale_of
from moeabip.io.tables.body import Body
from moeabip.io.tables.cells import is_missing, is_number, number, tidy
from moeabip.io.tables.grid import Grid
from moeabip.io.tables.profile import MOST_ANSWERS

# The weight of a cell that has none. A missing one has NaN.
BAD = -np.inf
# A message or a cure names no more than so many cells, lines or columns.
MOST_SHOWN = 20
# A number with a remark after it, as in "12*" or "4 (10%)".
_LEADING_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?(?= ?[*?(\[]|$)")


class Weigher:
    def __init__(self, options: Options) -> None:
        self._mark, self._is_presence = options.decimal or ".", options.unweighted
        self._exact = {tidy(text): weight for text, weight in (options.values or {}).items()}
        self._folded = {text.casefold(): weight for text, weight in self._exact.items()}
        numbers = ((number(text, "."), weight) for text, weight in self._exact.items())
        self.of_numbers = {code: weight for code, weight in numbers if code is not None}
        self.weight = cache(self._weight)
        self._is_signed = bool(options.signed)
        self.key = self._mark, self._is_presence, self._is_signed, *self._exact.items()

    def maps(self, text: str) -> bool:
        return text.casefold() in self._folded or number(text, self._mark) in self.of_numbers

    def _weight(self, text: str) -> float:
        if self._exact and (weight := self._exact.get(text, self._folded.get(text.casefold()))) is not None:
            return weight
        if (value := number(text, self._mark)) is None:
            return np.nan if is_missing(text) else BAD
        return self.of_numbers.get(value, value)

    def column(self, grid: Grid, at: int) -> tuple[Array | slice, Array]:
        """Some lines and their weights. The others have 0."""
        if (stored := grid.numbers(at)) is None:
            codes, texts, _ = grid.column(at)
            return slice(None), self._checked(np.fromiter(map(self.weight, texts), float, len(texts)))[codes]
        lines, values = stored
        if self.of_numbers.get(0) and not isinstance(lines, slice):
            values, lines = np.bincount(lines, values, grid.n_lines), slice(None)
        # A float32 counts as the short number that it prints as.
        weights = (
            values.astype(str) if values.dtype.itemsize < 8 and values.dtype.kind == "f" else values
        ).astype(float, copy=False)
        if mapped := self.of_numbers | ({np.nan: self._exact[""]} if "" in self._exact else {}):
            matches = [np.isnan(weights) if np.isnan(code) else weights == code for code in mapped]
            weights = np.select(matches, list(mapped.values()), weights)
        return lines, self._checked(weights)

    def _checked(self, weights: Array) -> Array:
        if weights.min(initial=0) >= 0 and weights.max(initial=0) < np.inf:
            return weights
        if self._is_signed:
            return np.where(weights == np.inf, BAD, weights)
        is_wrong = (weights < 0) | (weights == np.inf)
        return np.where(is_wrong, np.where(self._is_presence & (weights != BAD), 1, BAD), weights)


class Block(NamedTuple):
    """Some columns' weights other than 0, their `BAD` ones, and a bit for each missing one, on all lines."""

    weights: sparse.csc_array
    bad: sparse.csc_array
    missing: list[Array | None]

    def gaps(self, column: int) -> Array:
        """A mask of the lines on which this column has a missing value."""
        bits, n_lines = self.missing[column], self.weights.shape[0]
        return np.zeros(n_lines, bool) if bits is None else np.unpackbits(bits, count=n_lines).view(bool)


def block_of(body: Body, grid: Grid, places: list[int], options: Options) -> Block:
    weigher, every = Weigher(options), np.arange(grid.n_lines, dtype=np.int32)
    known = body.table.kept.setdefault((grid, weigher.key), {})
    for at in (at for at in places if at not in known):
        lines, weights = weigher.column(grid, at)
        lines, is_entry, bits = every[lines], np.abs(weights) > 0, None
        if (is_gap := np.isnan(weights)).any():
            bits = np.packbits(np.bincount(lines[is_gap], minlength=grid.n_lines) > 0)
        known[at] = lines[is_entry], weights[is_entry], bits
    indices, data, missing = zip(*map(known.__getitem__, places), strict=True)
    starts = np.cumsum([0, *map(len, data)])
    both = sparse.csc_array(
        (np.concatenate(data), np.concatenate(indices), starts), (grid.n_lines, len(places))
    )
    bad = sparse.csc_array((both.data == BAD, both.indices, both.indptr), both.shape, copy=True)
    bad.eliminate_zeros()
    both.data[both.data == BAD] = 0
    both.eliminate_zeros()
    return Block(both, bad, list(missing))


def first_of_each_text(grid: Grid, at: int, places: Array) -> list[tuple[int, int]]:
    """A few of these lines' cells that differ, each as the place of its line and its column."""
    if len(places) and not grid.numbers(at):
        places = places[np.sort(np.unique(grid.column(at).codes[places], return_index=True)[1])]
    return [(place, at) for place in places[:MOST_SHOWN].tolist()]


def bad_cells(
    body: Body, grid: Grid, cells: list[tuple[int, int]], options: Options, *others: Recipe
) -> Fault:
    """The refusal for some cells without a weight, each as the place of its line and its column."""
    texts = list(dict.fromkeys(grid.text(*each) for each in cells))
    text, place = quoted(texts[0]), body.table.place(grid.lines[cells[0][0]], cells[0][1])
    value, mark = number(texts[0], options.decimal or "."), options.decimal or "."
    choices: list[Recipe] = (
        [{"values": values} for values in _maps(texts, grid, cells, body.kept_lines(grid, options))]
        if len(texts) <= MOST_ANSWERS
        else []
    )
    if (value or 0) < 0:
        cause = (
            f"The weight {text} at {place} is negative; correct it, or give "
            f"{flag('signed', 'True')} if it means disagreement."
        )
        choices = [{"signed": True}, *choices]
    elif value is None and is_number(texts[0]):
        cause = f"{text} at {place} is no number with the decimal mark {mark!r}; correct it."
        choices = [{"decimal": "," if mark == "." else "."}]
    else:
        cause = (
            f"{text} at {place} is not a finite number. Correct it, give such answers their weights with "
            f"{flag('values')}, or give the network's cells with {flag('cell_range')}."
        )
    return Fault(cause, [*choices[:1], {"unweighted": True}, *others, *choices[1:]])


def _maps(texts: list[str], grid: Grid, cells: list[tuple[int, int]], kept: Array) -> list[dict[str, float]]:
    """Weights that these texts may stand for, the likeliest first."""
    scale, beside = scale_of(dict.fromkeys(texts, 1)), {at for _, at in cells}
    columns = (grid.column(at).within(kept) for at in beside if not grid.numbers(at))
    numbers = sorted({text for column in columns for text in column.texts if is_number(text)})
    if numbers:
        # A sign among numbers is no mark of presence, but may be a class of cover.
        scale = next((each for each in SCALES if all(map(each.has, (*texts, *numbers)))), None)
    classes = [text for text in scale.weights if text.isdigit()] if scale else []
    graded = [{text: scale.weight(text) for text in (*texts, *classes)}] if scale else []
    starts = [_LEADING_NUMBER.match(unicodedata.normalize("NFKC", text)) for text in texts]
    if not scale and all(starts):
        graded = [{text: float(start[0]) for text, start in zip(texts, starts, strict=True) if start}]
    if numbers or len(texts) == 1 or is_number(texts[0]):
        return [
            *graded,
            dict.fromkeys(texts, 0),
            {text: float(not is_no(text)) for text in texts if not is_number(text)},
        ]
    return [*graded, *one_by_one(texts)]


def one_by_one(texts: list[str]) -> list[dict[str, float]]:
    """For each answer, the values that make it alone an edge."""
    return [{text: float(text == chosen) for text in texts} for chosen in texts]
