"""Proposing the decimal mark, and what the words and codes in cells weigh."""

from collections import Counter

import numpy as np

from moeabip._compiled import Array
from moeabip.io.notes import Notes, listed, quoted
from moeabip.io.options import Options
from moeabip.io.tables.answers import is_no, scale_of
from moeabip.io.tables.body import Body
from moeabip.io.tables.cells import decimal_mark, is_missing, is_whole, number
from moeabip.io.tables.grid import Grid
from moeabip.io.tables.kinds import Judged
from moeabip.io.tables.matrix_columns import FEWEST_ALIKE, repeats_its_heading
from moeabip.io.tables.profile import MOST_ANSWERS
from moeabip.io.tables.weighing import Weigher, one_by_one

# Surveys and roll calls write "no answer" as nines, well above the other codes, and more often than by
# chance.
_NINES, _WELL_ABOVE, _OFTEN = (9, 99, 999, 9999), 0.78, 3
# Yes and no are often 1 and 2. Counts would leave more cells empty, in a table of so many.
_FULL, _MANY_CELLS = 0.9, 40
# So many weights show their codes.
_ENOUGH = 100_000


def with_values(body: Body, grid: Grid, columns: list[Judged], options: Options, notes: Notes) -> Options:
    """The options with the decimal mark and the values for these columns."""
    in_use, texts = body.kept_lines(grid, options), set[str]()
    for column in (grid.column(each.at) for each in columns if not grid.numbers(each.at)):
        texts.update((column if in_use.all() else column.within(in_use)).texts)
    others = sorted(text for text in texts if not is_whole(text))
    mark = decimal_mark(others, options.decimal or grid.decimal, body.table.separator, notes)
    options = options.amended({"decimal": mark})
    weigher = Weigher(options)
    words = [
        text
        for text in others
        if number(text, mark) is None and not is_missing(text) and not weigher.maps(text)
    ]
    if options.values:
        rest = words + _other_codes(grid, columns, texts, weigher, mark)
        if rest:
            rivals = (
                [{"values": {text: number(text, mark) or 1 for text in rest}}]
                if len(rest) <= MOST_ANSWERS
                else []
            )
            notes.doubt(f"The values do not name {listed(rest)}, so those were read as no edge.", *rivals)
        return options.amended({"values": dict.fromkeys(rest, 0)})
    if not words:
        return options
    values = _familiar(words, texts, columns, notes)
    if options.unweighted and (rest := [text for text in words if text not in values]):
        scale = scale_of(dict.fromkeys(rest, 1))
        values |= {text: float(scale.weight(text) > 0 if scale else not is_no(text)) for text in rest}
        edges = [text for text in rest if values[text]]
        if (scale and scale.name.endswith("classes")) or (scale and scale.is_plain):
            notes.tell(f"Read {listed(edges)} as an edge.")
        else:
            notes.doubt(f"Read {listed(edges)} as an edge.", {"values": dict.fromkeys(rest, 0)})
    return options.amended({"values": values}) if values else options


def _familiar(words: list[str], texts: set[str], columns: list[Judged], notes: Notes) -> dict[str, float]:
    """The weights of ticked boxes, and of marks or answers that plainly mean edge or no edge."""
    ticks = [each for each in columns if each.is_a("ticks")]
    ticks = ticks if len(ticks) >= FEWEST_ALIKE else list(filter(repeats_its_heading, ticks))
    values = {text: 1.0 for each in ticks for text in each.words if not is_no(text)}
    counts = sum((Counter(each.words) for each in columns if not each.is_a("ticks")), Counter[str]())
    scale = scale_of(counts) if counts else None
    # Among counts a mark is no edge of weight 1. But a few columns of numbers may stand beside the answers.
    worded = [each for each in columns if each.words]
    beside = (text for each in worded for text in each.numbers) if 2 * len(worded) >= len(columns) else texts
    if scale and scale.is_plain and all(number(text, ".") in (None, 0, 1) for text in beside):
        values |= {text: scale.weight(text) for text in sorted(texts) if scale.has(text)}
        values |= {"": 0.0} if "" in texts and scale.name == "marks" else {}
        if unsure := [text for text in words if text.lower() in scale.unsure]:
            edges = listed(text for text in words if values.get(text))
            notes.doubt(
                f"Read {edges} as an edge, and {listed(unsure)} as no edge.",
                {"values": values | dict.fromkeys(unsure, 1.0)},
            )
    if edges := listed(text for text, weight in values.items() if weight):
        notes.tell(f"Read {edges} as an edge of weight 1.")
    return values


def _other_codes(
    grid: Grid, columns: list[Judged], texts: set[str], weigher: Weigher, mark: str
) -> list[str]:
    """Once a number is given another weight above 0, numbers are codes, and an unnamed one has no weight."""
    mapped = weigher.of_numbers
    is_pick = set(mapped.values()) - {0} == {1} and 1 in mapped
    if not (is_pick or any(weight not in (0, code) for code, weight in mapped.items())):
        return []
    found = {value for text in texts if (value := number(text, mark))}
    for stored in filter(None, (grid.numbers(each.at) for each in columns)):
        found.update(np.unique(stored[1][~np.isnan(stored[1])]).tolist())
    return [f"{code:.15g}" for code in sorted(found - {0, *mapped})]


def doubt_codes(weights: Array, n_cells: int, options: Options, notes: Notes) -> None:
    """Warn if the weights look like codes: 1 and 2 in nearly all `n_cells`, or a few below nines."""
    n_weights, weights = len(weights), weights[:: 1 + len(weights) // _ENOUGH]
    top = weights.max(initial=0)
    if top not in (2, *_NINES) or options.unweighted or options.signed or Weigher(options).of_numbers:
        return
    if top == 2:
        are_codes = n_weights > _FULL * n_cells > _MANY_CELLS and weights.min() > 0
    else:
        are_codes = (weights == top).sum() >= _OFTEN and weights[weights < top].max(
            initial=0
        ) <= _WELL_ABOVE * top
    codes = [f"{code:g}" for code in np.unique(weights[weights > 0])] if are_codes else []
    if 1 < len(codes) <= MOST_ANSWERS and all(map(is_whole, codes)):
        first, *others = one_by_one(codes)
        rivals = ({"values": each} for each in (first, {codes[-1]: 0}, *others))
        notes.doubt(f"Read {listed(codes, MOST_ANSWERS)} as weights, though they look like codes.", *rivals)
        notes.settle(values=(options.values or {}) | {codes[-1]: float(top)})


def doubt_missing(
    body: Body, grid: Grid, cells: list[tuple[int, int]], options: Options, notes: Notes
) -> None:
    """Warn of missing values, each as the place of its line and its column."""
    if cells:
        texts = dict.fromkeys((grid.text(*each) for each in cells), 0.0)
        place = body.table.place(grid.lines[cells[0][0]], cells[0][1])
        notes.doubt(f"Read missing values as no edge, first {quoted(next(iter(texts)))} at {place}.")
        notes.settle(values=notes.recipe.get("values", options.values or {}) | texts)
