"""Taking other libraries' objects as graphs, and graphs as one-mode matrices."""

import os
import warnings
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from moeabip._utils.errors import InputError
from moeabip.graph.base import adjacency_of, refuse_unless_plain
from moeabip.graph.bipartite import BipartiteGraph
from moeabip.graph.unipartite import Graph

# A BipartiteGraph, or an object of one of the libraries below, which are not imported just for their types.
GraphLike: TypeAlias = Any

_ACCEPTED = "give a BipartiteGraph, an igraph or NetworkX graph, a DataFrame, or a SciPy or NumPy matrix"


def _library(thing: object) -> set[str]:
    # Asking the class spares importing libraries that the user does not use.
    return {kind.__module__.partition(".")[0] for kind in type(thing).__mro__}


def as_bipartite(graph: GraphLike, takes_any: bool = False) -> BipartiteGraph:
    """The graph itself, or the one that an igraph, NetworkX, pandas, SciPy or NumPy object holds."""
    if isinstance(graph, BipartiteGraph):
        if not takes_any:
            refuse_unless_plain(graph)
        return graph
    library = _library(graph)
    if "igraph" in library and hasattr(graph, "vcount"):
        return BipartiteGraph.from_igraph(graph)
    if "networkx" in library and hasattr(graph, "nodes"):
        return BipartiteGraph.from_networkx(graph)
    if any(kind.__name__ == "DataFrame" for kind in type(graph).__mro__):
        return BipartiteGraph.from_pandas(graph)
    if sparse.issparse(graph) or isinstance(graph, np.ndarray | list):
        result = BipartiteGraph(graph)
        if _looks_one_mode(result.biadjacency):
            warnings.warn(
                "The matrix is symmetric with an empty diagonal, like a one-mode adjacency matrix. It was "
                "taken as rows by cols; BipartiteGraph.from_biadjacency(matrix) does so silently.",
                stacklevel=3,
            )
        return result
    cure = "read it with moeabip.read(path)" if isinstance(graph, str | os.PathLike) else _ACCEPTED
    raise InputError(f"graph is a {type(graph).__name__}; {cure}.")


def square_matrix(graph: BipartiteGraph | Graph) -> sparse.csr_array:
    """The symmetric matrix of all vertices, with loops on its diagonal. It shares the graph's memory."""
    return graph.adjacency if isinstance(graph, Graph) else adjacency_of(graph).to_matrix()


def _looks_one_mode(matrix: sparse.csr_array) -> bool:
    n_rows, n_cols = matrix.shape
    return n_rows == n_cols > 2 and not matrix.diagonal().any() and (matrix != matrix.T).nnz == 0
