"""Taking other objects as graphs."""

from moeabip._errors import InputError
from moeabip.graph.bipartite import BipartiteGraph


def as_bipartite(graph: object) -> BipartiteGraph:
    if not isinstance(graph, BipartiteGraph):
        raise InputError(
            f"graph is a {type(graph).__name__}; make a BipartiteGraph with moeabip.read(path) "
            "or BipartiteGraph.from_biadjacency(matrix)."
        )
    return graph
