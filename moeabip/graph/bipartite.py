"""The bipartite graph."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError, check_choice
from moeabip.graph import networks
from moeabip.graph.assembly import assemble
from moeabip.graph.base import (
    BaseGraph,
    Layer,
    adjacency_of,
    checked_entries,
    checked_names,
    checked_vertex_weights,
    layers_of,
    modularity_of,
    numbered,
    read_only_matrix,
)
from moeabip.graph.weighting import weighted_rows

_FOR_NEGATIVES = " If it means disagreement, use BipartiteGraph.from_biadjacency(matrix, signed=True)."


class BipartiteGraph(BaseGraph):
    """An immutable weighted graph whose edges join rows to cols.

    Vertices are numbered from 0, the rows first and then the cols. Vertices without edges are kept.

    Parameters
    ----------
    biadjacency
        A dense or sparse matrix of rows by cols that holds the edge weights. They must be finite and not
        negative, and 0 is no edge.
    row_names, col_names
        A distinct name for each vertex of the layer, kept as text. By default "0", "1" and so on.
    vertex_weights
        How many original vertices each vertex stands for, on a coarse graph. By default 1.

    Attributes
    ----------
    n_rows, n_cols : int
        The number of vertices in each layer.
    n_edges : int
        The number of edges.
    total_weight : float
        The sum of the edge weights.

    Examples
    --------
    >>> graph = BipartiteGraph([[2, 1, 0], [0, 0, 3]], row_names=["bee", "fly"])
    >>> graph
    BipartiteGraph(2 rows, 3 cols, 3 edges)
    >>> graph.total_weight, graph.n_components
    (6.0, 2)
    """

    n_rows: int
    n_cols: int
    _biadjacency: sparse.csr_array
    _negative: "BipartiteGraph | None" = None
    _row_names: tuple[str, ...] | None
    _col_names: tuple[str, ...] | None

    def __init__(
        self,
        biadjacency: Any,
        row_names: Iterable[object] | None = None,
        col_names: Iterable[object] | None = None,
        *,
        vertex_weights: ArrayLike | None = None,
    ) -> None:
        entries = checked_entries(biadjacency, cure=_FOR_NEGATIVES)
        n_rows, n_cols = entries.shape
        adjacency, matrix = assemble(entries)
        vars(self).update(
            n_rows=n_rows,
            n_cols=n_cols,
            n_edges=matrix.nnz,
            total_weight=float(matrix.data.sum()),
            _adjacency=adjacency,
            _biadjacency=matrix,
            _row_names=checked_names("row_names", row_names, n_rows),
            _col_names=checked_names("col_names", col_names, n_cols),
            _vertex_weights=checked_vertex_weights(vertex_weights, n_rows + n_cols),
        )

    @classmethod
    def from_biadjacency(
        cls,
        matrix: Any,
        row_names: Iterable[object] | None = None,
        col_names: Iterable[object] | None = None,
        *,
        signed: bool = False,
    ) -> "BipartiteGraph":
        """Build a graph from a matrix of rows by cols.

        Parameters
        ----------
        matrix
            The edge weights, as a dense or sparse matrix or a DataFrame.
        row_names, col_names
            The names in each layer. By default a DataFrame's index and columns, or else "0", "1" and so on.
        signed
            True takes negative weights, which push their ends apart. `biadjacency`, `n_edges` and the like
            are then those of the positive edges, while `to_numpy` and `to_pandas` have both signs.

        Returns
        -------
        BipartiteGraph
            The graph with an edge for each entry other than 0.

        Examples
        --------
        >>> BipartiteGraph.from_biadjacency([[2, 1, 0], [0, 0, 3]], ["bee", "fly"]).row_names
        ('bee', 'fly')
        """
        row_names = (
            getattr(matrix, "index", None) if row_names is None and hasattr(matrix, "columns") else row_names
        )
        col_names = getattr(matrix, "columns", None) if col_names is None else col_names
        if signed:
            return signed_graph(matrix, row_names, col_names)
        return cls(matrix, row_names, col_names)

    @classmethod
    def from_pandas(
        cls,
        frame: Any,
        *,
        layout: str | None = None,
        row_column: Hashable = None,
        col_column: Hashable = None,
        weight_column: Hashable = None,
        unweighted: bool = False,
        **options: Any,
    ) -> "BipartiteGraph":
        """Build a graph from a DataFrame that holds a matrix or an edge list.

        Parameters
        ----------
        frame
            The DataFrame.
        layout
            "matrix" or "edges". By default it is judged as in the frame's CSV file, with the same warnings.
        row_column, col_column
            The columns of an edge list that hold the two ends of each edge.
        weight_column
            The column of an edge list that holds the weights.
        unweighted
            True gives every edge weight 1.
        **options
            Any other option of `moeabip.read` for tables, such as `values` or `skip_columns`.

        Returns
        -------
        BipartiteGraph
            The graph, with names as text. The weights of a repeated pair are added up.

        Examples
        --------
        >>> import pandas as pd
        >>> visits = pd.DataFrame({"plant": ["rose", "iris"], "visitor": ["bee", "bee"], "count": [3, 1]})
        >>> BipartiteGraph.from_pandas(visits).to_numpy().tolist()
        [[3.0], [1.0]]
        """
        from moeabip.graph.frames import read_frame

        columns = {"row_column": row_column, "col_column": col_column, "weight_column": weight_column}
        graph: BipartiteGraph = read_frame(frame, layout, columns, {"unweighted": unweighted, **options})
        return graph

    @classmethod
    def from_igraph(
        cls, network: Any, *, side_attribute: str | None = None, weight: str | None = "weight"
    ) -> "BipartiteGraph":
        """Build a graph from an igraph graph.

        Parameters
        ----------
        network
            The igraph graph. Directions are dropped, and parallel edges are added up.
        side_attribute
            The vertex attribute whose lower value marks the rows; by default `type` or `bipartite`. A graph
            without one must be connected, and its first vertex is then a row.
        weight
            The edge attribute that holds the weights, or None to count each edge as 1.

        Returns
        -------
        BipartiteGraph
            The graph, with the vertices of each layer in their original order.

        Examples
        --------
        >>> import igraph
        >>> BipartiteGraph.from_igraph(igraph.Graph.Full_Bipartite(2, 3))
        BipartiteGraph(2 rows, 3 cols, 6 edges)
        """
        return cls(*networks.igraph_parts(network, side_attribute, weight))

    @classmethod
    def from_networkx(
        cls,
        network: Any,
        *,
        rows: Iterable[Hashable] | None = None,
        side_attribute: str | None = None,
        weight: str | None = "weight",
    ) -> "BipartiteGraph":
        """Build a graph from a NetworkX graph.

        Parameters
        ----------
        network
            The NetworkX graph. Directions are dropped, and parallel edges are added up.
        rows
            The nodes that are rows. Without them, the layers are found as in `from_igraph`.
        side_attribute
            The node attribute whose lower value marks the rows; by default `bipartite` or `type`.
        weight
            The edge attribute that holds the weights, or None to count each edge as 1.

        Returns
        -------
        BipartiteGraph
            The graph, with the vertices of each layer in their original order.

        Examples
        --------
        >>> import networkx as nx
        >>> BipartiteGraph.from_networkx(nx.Graph([("rose", "bee"), ("iris", "bee")]), rows=["rose", "iris"])
        BipartiteGraph(2 rows, 1 cols, 2 edges)
        """
        return cls(*networks.networkx_parts(network, rows, side_attribute, weight))

    def to_numpy(self) -> Array:
        """Convert the graph to a dense matrix.

        Returns
        -------
        numpy.ndarray
            A new array of rows by cols that holds the weights.

        Examples
        --------
        >>> BipartiteGraph([[2, 0]]).to_numpy().tolist()
        [[2.0, 0.0]]
        """
        return signed_matrix(self).toarray()

    def to_pandas(self, layout: str = "matrix") -> Any:
        """Convert the graph to a DataFrame.

        Parameters
        ----------
        layout
            "matrix" or "edges".

        Returns
        -------
        pandas.DataFrame
            A dense table of rows by cols, or a line for each edge with the columns `row`, `col` and `weight`.

        Examples
        --------
        >>> BipartiteGraph([[2, 0]], ["rose"], ["bee", "fly"]).to_pandas("edges").values.tolist()
        [['rose', 'bee', 2.0]]
        """
        from moeabip.graph.frames import to_frame

        return to_frame(self, layout, signed_matrix(self))

    def to_igraph(self) -> Any:
        """Convert the graph to igraph.

        Returns
        -------
        igraph.Graph
            Its vertices have `name` and `type` (True for cols), and its edges have `weight`.

        Examples
        --------
        >>> BipartiteGraph([[2, 1]]).to_igraph().vs["type"]
        [False, True, True]
        """
        return networks.to_igraph(self, signed_matrix(self))

    def to_networkx(self) -> Any:
        """Convert the graph to NetworkX.

        Returns
        -------
        networkx.Graph
            Its nodes have `bipartite` (1 for cols), and its edges have `weight`. The nodes are the names, or
            `("row", name)` and `("col", name)` if the layers share a name.

        Examples
        --------
        >>> list(BipartiteGraph([[2]], ["rose"], ["bee"]).to_networkx().edges)
        [('rose', 'bee')]
        """
        return networks.to_networkx(self, signed_matrix(self))

    @property
    def biadjacency(self) -> sparse.csr_array:
        """The weights as a read-only CSR array; `.copy()` gives one to edit."""
        return read_only_matrix(self._biadjacency)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and the number of cols."""
        return self.n_rows, self.n_cols

    @cached_property
    def row_names(self) -> tuple[str, ...]:
        """The name of each row."""
        return self._row_names or numbered(self.n_rows)

    @cached_property
    def col_names(self) -> tuple[str, ...]:
        """The name of each col."""
        return self._col_names or numbered(self.n_cols)

    def unweighted(self) -> "BipartiteGraph":
        """Drop the weights.

        Returns
        -------
        BipartiteGraph
            A graph with the same vertices and edges, in which every edge has weight 1.

        Examples
        --------
        >>> BipartiteGraph([[5, 0, 2]]).unweighted().to_numpy().tolist()
        [[1.0, 0.0, 1.0]]
        """
        return self._with(signed_matrix(self).sign())

    def reweighted(self, weighting: str, layer: str = "rows") -> "BipartiteGraph":
        """Transform the weights, for use in any search or score.

        Parameters
        ----------
        weighting
            "log" turns a weight w into `1 + ln(w / lightest w)`, so that a few heavy cells do not dominate.
            "presence" turns it into 1, and "raw" keeps it. "tfidf" multiplies "log" by
            `1 + ln((1 + n) / (1 + d))`, where n counts the vertices of `layer` that have edges and d is the
            degree at the edge's other end; it then scales the weights of each vertex of `layer` to length 1.
        layer
            "rows" or "cols": the layer whose groups are sought. Only "tfidf" depends on it.

        Returns
        -------
        BipartiteGraph
            A graph with the same vertices and edges, and the new weights.

        Examples
        --------
        >>> BipartiteGraph([[2, 200]]).reweighted("log").to_numpy().round(2).tolist()
        [[1.0, 5.61]]
        """
        matrix = signed_matrix(self)
        if check_choice("layer", layer, ("rows", "cols")) == "rows":
            sizes = weighted_rows(abs(matrix), weighting)
        else:
            sizes = weighted_rows(abs(matrix).T, weighting).T
        return self._with(sizes if self._negative is None else sizes * matrix.sign())

    def _with(self, matrix: Any) -> "BipartiteGraph":
        if self._negative is None:
            return BipartiteGraph(
                matrix, self._row_names, self._col_names, vertex_weights=self._vertex_weights
            )
        return signed_graph(matrix, self._row_names, self._col_names, self._vertex_weights)

    @property
    def _kind(self) -> tuple[str, str] | None:
        cure = "use it on a graph of the positive weights alone"
        return None if self._negative is None else ("signed weights", cure)

    def _modularity(self, labels: Array, resolution: float) -> float:
        """With signs, that of Gómez, Jensen and Arenas (2009), Physical Review E 80, 016114."""
        q, negative = super()._modularity(labels, resolution), self._negative
        if negative is None:
            return q
        against = negative.total_weight * modularity_of(negative, labels, resolution)
        return (self.total_weight * q - against) / (self.total_weight + negative.total_weight)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BipartiteGraph):
            return NotImplemented
        return self._negative == negative_of(other) and super().__eq__(other)

    __hash__ = BaseGraph.__hash__

    def _vertex_columns(self) -> dict[str, Any]:
        return {"name": np.fromiter(self.row_names + self.col_names, object, self.n_vertices)}

    def _layers(self) -> tuple[Layer, ...]:
        return Layer("row", self.n_rows, self._row_names), Layer("col", self.n_cols, self._col_names)

    def __repr__(self) -> str:
        signs = f" positive and {self._negative.n_edges} negative" if self._negative else ""
        return f"BipartiteGraph({self.n_rows} rows, {self.n_cols} cols, {self.n_edges}{signs} edges)"


def vertex_columns(graph: BipartiteGraph) -> dict[str, Any]:
    """The columns that tell the vertices of a layer apart in a table."""
    return graph._vertex_columns()


def with_edges(graph: BipartiteGraph, biadjacency: Any) -> BipartiteGraph:
    """A graph with the same names and other edges."""
    rows, cols = layers_of(graph)
    return BipartiteGraph(biadjacency, rows.given_names, cols.given_names)


def cols_by_rows(graph: BipartiteGraph) -> sparse.csr_array:
    """The transposed biadjacency matrix, over the memory of the cols' half of the adjacency."""
    adjacency, start = adjacency_of(graph), graph.n_edges
    indices, indptr = adjacency.indices[start:], adjacency.indptr[graph.n_rows :]
    arrays = (adjacency.weights[start:], indices.view(np.int32), indptr.view(np.int32) - start)
    return sparse.csr_array(arrays, shape=(graph.n_cols, graph.n_rows))


def signed_graph(
    matrix: Any,
    row_names: Iterable[object] | None = None,
    col_names: Iterable[object] | None = None,
    vertex_weights: ArrayLike | None = None,
) -> BipartiteGraph:
    """A plain graph unless some weight is negative. The weights of a repeated pair are added up first."""
    summed = sparse.csr_array(checked_entries(matrix, signed=True))
    positive, negative = summed.maximum(0), (-summed).maximum(0)
    if not positive.count_nonzero():
        raise InputError("No weight is positive, so nothing pulls vertices together; check the signs.")
    graph = BipartiteGraph(positive, row_names, col_names, vertex_weights=vertex_weights)
    if negative.count_nonzero():
        vars(graph)["_negative"] = BipartiteGraph(negative)
    return graph


def negative_of(graph: BaseGraph) -> BipartiteGraph | None:
    """The graph of the negative edges, by their sizes and without names."""
    return graph._negative if isinstance(graph, BipartiteGraph) else None


def signed_matrix(graph: BipartiteGraph) -> sparse.csr_array:
    negative = negative_of(graph)
    return (
        graph.biadjacency if negative is None else sparse.csr_array(graph.biadjacency - negative.biadjacency)
    )
