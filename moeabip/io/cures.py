"""Advice that was tried: each rival reading is made before a message offers it."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.io.notes import Fault, Notes, Reading, Recipe, Unclear, listed
from moeabip.io.options import Options

Attempt = Callable[[Options, Notes], Reading]

# A warning is skimmed, and a refusal is studied.
_IN_A_WARNING, _IN_A_REFUSAL = 4, 12
# Most choices give a graph, so this many tries for each place in a menu fill it.
_TRIES_PER_PLACE = 3
_LIKELIEST, _NAMES_SHOWN = 2, 3
_COLUMNS = ("row_column", "col_column", "weight_column")


class _Preview(NamedTuple):
    """What a menu says of a graph. `content` tells it from another without keeping it in memory."""

    sizes: str
    details: str
    content: int

    @classmethod
    def of(cls, graph: BipartiteGraph) -> "_Preview":
        rows, cols = (listed(names, _NAMES_SHOWN) for names in (graph.row_names, graph.col_names))
        return cls(
            f"{graph.n_rows:,} x {graph.n_cols:,}, {graph.n_edges:,} edges",
            f"total weight {graph.total_weight:,.10g}; rows {rows}; cols {cols}",
            hash(graph.strengths.tobytes()),
        )


class Adviser:
    """Reads one source, and adds a menu of tried options to each doubt and refusal that has rivals."""

    def __init__(self, attempt: Attempt, options: Options, spell: Callable[[Recipe], str], hint: str) -> None:
        self._attempt, self._options, self._spell, self._hint = attempt, options, spell, hint

    def reading(self) -> Reading:
        notes = Notes()
        try:
            reading = self._attempt(self._options, notes)
        except InputError as error:
            menu = self._menu(_next_choices(error, notes), _IN_A_REFUSAL, None)
            cure = menu and f" Give the options of one of these{self._hint}:{menu}"
            raise InputError(f"{error}{cure}") from None
        texts, doubts = {text: text for text in reading.notes}, dict.fromkeys(reading.doubts)
        for text, rivals in notes.doubts.items():
            if rivals and (menu := self._menu(rivals, _IN_A_WARNING, _Preview.of(reading.graph))):
                texts[text] = f"{text} If that is wrong, give the options of one of these{self._hint}:{menu}"
            elif text in notes.guesses:
                doubts.pop(text, None)
        return replace(
            reading,
            notes=tuple(texts.values()),
            doubts=tuple(texts.get(text, text) for text in doubts),
            recipe=self._options.given() | notes.recipe,
        )

    def _menu(self, choices: Iterable[Recipe], most: int, taken: _Preview | None) -> str:
        """A refused choice gives way to its own choices. In a refusal, a choice's rivals follow too."""
        waiting = deque((self._options, choice) for choice in choices)
        tried, found = [self._options.given()], dict[_Preview, Recipe]()
        while waiting and len(found) < most and len(tried) <= _TRIES_PER_PLACE * most:
            options, choice = waiting.popleft()
            notes, error = Notes(), None
            try:
                if (options := options.amended(choice)).given() in tried:
                    continue
                tried.append(options.given())
                preview, recipe = self._tried(options, notes)
                if preview != taken:
                    found.setdefault(preview, recipe)
            except InputError as refusal:
                error = refusal
            further = [(options, each) for each in _next_choices(error, notes)]
            if error and not (taken and isinstance(error, Fault)):
                # The likeliest take the refused one's place, so that a menu shows each kind of reading.
                waiting.extendleft(reversed(further[:_LIKELIEST]))
            if taken is None:
                waiting.extend(further[_LIKELIEST:] if error else further)
        lines = [f"\n  {each.sizes}: {self._spell(found[each])}\n      {each.details}" for each in found]
        return "".join(lines) + (
            f"\n  and up to {len(waiting):,} more, not shown" if lines and waiting else ""
        )

    def _tried(self, options: Options, notes: Notes) -> tuple[_Preview, Recipe]:
        """A cure that changes the layout or a column names all the columns, to be checked by eye."""
        graph, given = self._attempt(options, notes).graph, options.given()
        named = {name: notes.recipe[name] for name in _COLUMNS if name in notes.recipe and name not in given}
        if options.unweighted:
            named.pop("weight_column", None)
        changed = given.keys() - self._options.given().keys()
        if (
            named
            and "col_column" in notes.recipe
            and not changed.isdisjoint(("layout", "unweighted", *_COLUMNS))
        ):
            graph, given = self._attempt(options := options.amended(named), Notes()).graph, options.given()
        return _Preview.of(graph), given


def _next_choices(error: InputError | None, notes: Notes) -> list[Recipe]:
    """Those that an error names; or else the rivals of the guesses, one of which may have caused it."""
    rivals = [rival for text in notes.doubts if text in notes.guesses for rival in notes.doubts[text]]
    return [*(error.choices if isinstance(error, Unclear) else []), *rivals]
