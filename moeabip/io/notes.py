"""What a reader tells the user."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph

# Some options of `read`, by their keywords.
Recipe = Mapping[str, Any]


class ReadingWarning(UserWarning):
    """The warning that `read` had to guess how a file is meant, or dropped part of it.

    Examples
    --------
    >>> from io import StringIO
    >>> from moeabip import read
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     graph = read(StringIO(",bee,fly\\nrose,2,0\\niris,1,1\\nTotal,3,1\\n"))
    >>> graph.row_names, caught[0].category is ReadingWarning
    (('rose', 'iris'), True)
    """


@dataclass(frozen=True)
class Reading:
    """A graph and how its file was understood, as `inspect` returns them.

    Attributes
    ----------
    graph
        The BipartiteGraph.
    format
        The kind of file, such as "CSV" or "GraphML".
    layout
        "matrix", "edges" or "sets".
    notes
        A sentence for each choice between two readings, and for anything that was dropped or merged.
    doubts
        The notes that report a guess or dropped data. `read` gives these as warnings.
    recipe
        A mapping of the options with which `read` gives this graph and guesses nothing.

    Examples
    --------
    >>> from io import StringIO
    >>> from moeabip.io import inspect
    >>> reading = inspect(StringIO(",bee,fly\\nrose,2,0\\niris,1,1\\n"))
    >>> reading.format, reading.layout, reading.doubts
    ('CSV', 'matrix', ())
    >>> reading.recipe["row_column"]
    1
    """

    graph: BipartiteGraph
    format: str
    layout: str
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    recipe: Recipe = field(default_factory=dict, hash=False)


class Unclear(InputError):
    """A refusal with options that may cure it. The user sees only those that were tried and gave a graph."""

    def __init__(self, cause: str, choices: Iterable[Recipe] = ()) -> None:
        super().__init__(cause)
        self.choices = list(choices)


class Fault(Unclear):
    """Cells that do not fit the reading. Its choices are repairs, which a mere rival does not get."""


class Notes:
    """Every note in order, the doubts among them with their rivals, and the options settled so far."""

    def __init__(self) -> None:
        self.all: dict[str, None] = {}
        self.doubts: dict[str, list[Recipe]] = {}
        self.guesses: set[str] = set()
        self.recipe: dict[str, Any] = {}

    def tell(self, text: str) -> None:
        self.all[text] = None

    def doubt(self, text: str, *rivals: Recipe) -> None:
        """For data that was dropped or changed, which is always worth a warning."""
        self.all[text], self.doubts[text] = None, list(rivals)

    def guess(self, text: str, *rivals: Recipe) -> None:
        """For a choice, which is worth a warning only if one of its rivals gives another graph."""
        self.doubt(text, *rivals)
        self.guesses.add(text)

    def take_over(self, other: "Notes") -> None:
        self.all |= other.all
        self.doubts |= other.doubts
        self.recipe |= other.recipe

    def settle(self, **options: Any) -> None:
        self.recipe |= options


def quoted(text: str) -> str:
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(texts: Iterable[str], most: int = 6) -> str:
    first = list(islice(texts, most + 1))
    return ", ".join(map(quoted, first[:most])) + ", ..." * (len(first) > most)
