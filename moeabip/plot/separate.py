"""How many communities count as groups, and how many are only separate components, which needs no search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array
from moeabip.graph import BipartiteGraph, Cover, Partition
from moeabip.graph.partition import pack_all
from moeabip.plot.style import counted


class Tally(NamedTuple):
    """`groups` is the number of communities with edges, and `separate` of those that are exactly one of
    several connected components. `lone` is the number of communities that are one vertex without edges.
    """

    groups: int
    separate: int = 0
    lone: int = 0

    @property
    def components(self) -> int:
        """The communities that are exactly one connected component, with or without edges."""
        return self.separate + self.lone

    @property
    def note(self) -> str:
        """Such as "3 are only separate components". Empty for none, and where nothing is divided."""
        if not self.separate or self.groups == 1:
            return ""
        if self.separate == 1:
            return "one is only a separate component"
        return f"{self.separate:,} are only separate components"

    def __str__(self) -> str:
        text = counted(self.groups, "community", "communities")
        return f"{text} ({self.note})" if self.note else text


def tally(grouping: Partition | Cover) -> Tally:
    """Count the communities of one partition or cover.

    >>> tally(Partition(BipartiteGraph([[1, 1, 0], [0, 1, 0], [0, 0, 1]]), [0, 1, 2, 0, 1, 2]))
    Tally(groups=3, separate=1, lone=0)
    """
    if isinstance(grouping, Partition):
        return tallies([grouping])[0]
    graph, members = grouping.graph, grouping.strengths.tocoo()
    if graph.n_components == 1:
        return Tally(grouping.k)
    components, component_of = graph.components[members.row], np.zeros(grouping.k, np.int64)
    component_of[members.col] = components
    sizes = np.bincount(members.col, minlength=grouping.k)
    inside = np.bincount(members.col[components == component_of[members.col]], minlength=grouping.k)
    is_whole = (inside == sizes) & (sizes == np.bincount(graph.components)[component_of])
    has_edges = np.bincount(members.col, graph.degrees[members.row], grouping.k) > 0
    return Tally(*(int(each.sum()) for each in (has_edges, is_whole & has_edges, is_whole & ~has_edges)))


def tallies(partitions: Sequence[Partition]) -> list[Tally]:
    """`tally` of each of some partitions of one graph, without unpacking their labels."""
    graph = partitions[0].graph
    if graph.n_components == 1:
        return [Tally(each.k) for each in partitions]
    counts, known = [], dict[tuple[int, int], _Nodes]()
    for packed in pack_all(partitions):
        key = id(packed.node_of), len(packed.node_labels)
        if key not in known:
            known[key] = _Nodes(graph, packed.node_of, len(packed.node_labels))
        counts.append(known[key].count(packed.node_labels))
    return counts


class _Nodes:
    """How the nodes of packed partitions lie in the components. Only the first `n_labelled` have labels."""

    def __init__(self, graph: BipartiteGraph, node_of: Array, n_labelled: int) -> None:
        components = graph.components
        component_of = np.zeros(node_of.max() + 1, components.dtype)
        component_of[node_of] = components
        sizes = np.bincount(component_of, minlength=components.max() + 1)
        # A node that reaches into several components keeps each of them from being a community.
        strays = np.flatnonzero(component_of.take(node_of) != components)
        sizes[components[strays]] = sizes[component_of[node_of[strays]]] = -1
        self.has_edges, linked = np.split(np.bincount(node_of, graph.degrees) > 0, [n_labelled])
        is_whole = sizes[component_of[n_labelled:]] == 1
        self.unlabelled = [int(each.sum()) for each in (linked, is_whole & linked, is_whole & ~linked)]
        present, self.firsts, self.component_of = np.unique(
            component_of[:n_labelled], return_index=True, return_inverse=True
        )
        self.sizes = sizes[present]

    def count(self, labels: Array) -> Tally:
        # A component is a community if all its nodes have the label of its first, and no other node does.
        wanted, linked = labels[self.firsts], self.has_edges[self.firsts]
        n_agreeing = np.bincount(self.component_of, wanted[self.component_of] == labels)
        is_whole = (n_agreeing == self.sizes) & (np.bincount(labels)[wanted] == self.sizes)
        labelled = np.bincount(labels[self.has_edges]), is_whole & linked, is_whole & ~linked
        pairs = zip(self.unlabelled, labelled, strict=True)
        return Tally(*(n + int(np.count_nonzero(each)) for n, each in pairs))


def communities_text(grouping: Partition | Cover) -> str:
    """Such as "4 communities", or "7 communities (3 are only separate components)"."""
    return str(tally(grouping))
