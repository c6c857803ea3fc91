"""From a file's edges to a graph."""

from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.io.limits import check_edges
from moeabip.io.networks.named_matrix import kept_apart
from moeabip.io.networks.source import Source
from moeabip.io.notes import Reading, quoted


@dataclass
class Edges:
    """Edges by vertex number, each with its line in the file. `directed` holds if all are arcs."""

    tails: Any = field(default_factory=lambda: array("q"))
    heads: Any = field(default_factory=lambda: array("q"))
    weights: Any = field(default_factory=lambda: array("d"))
    lines: Any = field(default_factory=lambda: array("q"))
    directed: bool = True

    def add(self, tail: int, head: int, weight: float, line: int) -> None:
        self.tails.append(tail)
        self.heads.append(head)
        self.weights.append(weight)
        self.lines.append(line)

    def arrays(self) -> tuple[Array, Array, Array]:
        return np.asarray(self.tails), np.asarray(self.heads), np.asarray(self.weights)

    def first_within(self, is_col: Array) -> int | None:
        """The first edge of positive weight that joins two vertices of one side."""
        tails, heads, weights = self.arrays()
        within = np.flatnonzero((is_col[tails] == is_col[heads]) & (weights > 0))
        return int(within[0]) if len(within) else None


def distinct(source: Source, names: Sequence[str], id_of: Callable[[int], object]) -> list[str]:
    """One side's names, where those that repeat are followed by the vertex's id."""
    counts = Counter(names)
    if len(counts) == len(names):
        return list(names)
    source.notes.doubt(
        f"Some vertices of one side share a name, such as {quoted(counts.most_common(1)[0][0])}; "
        "they were kept apart, each with its id in brackets."
    )
    return kept_apart(names, [id_of(place) for place in range(len(names))])


def from_sides(
    source: Source, edges: Edges, is_col: Array, names: Sequence[str], ids: Sequence[object], layout: str
) -> Reading:
    """The graph of edges between vertices that are numbered across both sides."""
    if (edge := edges.first_within(is_col)) is not None:
        raise InputError(
            f"On line {edges.lines[edge]}, the edge from {quoted(names[edges.tails[edge]])} to "
            f"{quoted(names[edges.heads[edge]])} lies within one layer. Remove it, or correct their sides."
        )
    tails, heads, weights = edges.arrays()
    keep = is_col[tails] != is_col[heads]
    if edges.directed and _is_mirrored(tails, heads, weights, len(is_col)):
        source.notes.doubt("Every edge is given in both directions with one weight, and was counted once.")
        keep &= is_col[heads]
    tails, heads, weights = tails[keep], heads[keep], weights[keep]
    places = np.where(is_col, np.cumsum(is_col), np.cumsum(~is_col)) - 1
    backward = is_col[tails]
    rows, cols = places[np.where(backward, heads, tails)], places[np.where(backward, tails, heads)]

    def names_of(side: Array) -> list[str]:
        members = np.flatnonzero(side).tolist()
        return distinct(source, [names[vertex] for vertex in members], lambda place: ids[members[place]])

    row_names, col_names = names_of(~is_col), names_of(is_col)
    matrix = sparse.coo_array((weights, (rows, cols)), shape=(len(row_names), len(col_names)))
    return from_entries(source, matrix, row_names, col_names, layout)


def _is_mirrored(tails: Array, heads: Array, weights: Array, count: int) -> bool:
    matrix = sparse.csr_array((weights, (tails, heads)), shape=(count, count))
    return bool(weights.any()) and (matrix != matrix.T).nnz == 0


def from_entries(
    source: Source,
    entries: sparse.coo_array,
    row_names: Sequence[str] | None,
    col_names: Sequence[str] | None,
    layout: str,
) -> Reading:
    """The graph of a biadjacency matrix whose entries may repeat or be zero."""
    positive = int(np.count_nonzero(entries.data))
    check_edges(positive, source.limits)
    graph = BipartiteGraph(entries, row_names, col_names)
    if zeros := len(entries.data) - positive:
        source.notes.tell(f"Listed pairs of weight 0 ({zeros:,}) are not edges; their vertices stay.")
    if repeats := positive - graph.n_edges:
        fate = "counted once" if source.unweighted else "added up"
        source.notes.tell(f"Repeats of a pair, in either direction ({repeats:,}), were {fate}.")
    if source.unweighted:
        graph = graph.unweighted()
    doubts = source.notes.doubts
    return Reading(graph, source.format, layout, tuple(doubts | source.notes.all), tuple(doubts))
