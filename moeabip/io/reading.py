"""What every format's reader returns."""

from dataclasses import dataclass

from moeabip.graph import BipartiteGraph


class ReadingWarning(UserWarning):
    """`read` had to guess how a file is meant, or dropped part of it."""


@dataclass(frozen=True)
class Reading:
    """A graph, and how its file was understood.

    Attributes
    ----------
    format : the kind of file, such as "CSV" or "GraphML".
    layout : "matrix" or "edges".
    notes : a plain sentence for each choice between two readings, and for anything dropped or merged.
    doubts : the notes that report a guess or dropped data, which `read` gives as warnings.
    """

    graph: BipartiteGraph
    format: str
    layout: str
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
