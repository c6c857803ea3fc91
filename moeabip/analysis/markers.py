"""The vertices of one layer that mark each community of the other."""

from typing import Any

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError, check_count
from moeabip.graph import BipartiteGraph, Partition
from moeabip.graph.base import refuse_unless_plain
from moeabip.graph.followers import layer_slices
from moeabip.graph.partition import passing_labels
from moeabip.graph.weighting import weighted_rows
from moeabip.results.picks import best_of
from moeabip.search import Result

# Scores that agree to this many decimals differ by rounding alone.
_DECIMALS = 10


def markers(partition: Partition | Result, layer: str = "rows", top: int | None = 10) -> Any:
    """The vertices of the other layer that are most over-represented in each community of `layer`.

    Parameters
    ----------
    partition : Partition or Result
        A partition of a BipartiteGraph, or a Result for its `best`. Only the labels of `layer` count, and
        only of vertices with edges.
    layer : {"rows", "cols"}
        The layer whose communities are described.
    top : int or None
        The most markers to list for a community, or None for all that score above 0.

    Returns
    -------
    pandas.DataFrame
        A line per marker, by community and then by falling score:

        - `community`, `name`: the community, and the vertex that marks it.
        - `share`, `share_elsewhere`: the shares of its members, and of the rest of `layer`, with an edge to
          it.
        - `mean`, `mean_elsewhere`: their mean weights to it, with 0 for no edge.
        - `lift`: `share` over the same share in the whole layer.
        - `score`: the correlation, over `layer`, between being a member and the edge's `1 + ln(w / lightest
          w)`, which is 0 without an edge. It is near 1 only if most members, and few others, have a high
          value, so neither a rare vertex nor one heavy cell gets far. Without weights it is the phi
          coefficient.

    Examples
    --------
    >>> graph = BipartiteGraph([[1, 1, 0], [1, 1, 0], [0, 1, 1]], col_names=["fur", "eyes", "fins"])
    >>> markers(Partition(graph, [0, 0, 1, 0, 0, 1])).drop(columns=["mean", "mean_elsewhere"])
       community  name  share  share_elsewhere  lift  score
    0          0   fur    1.0              0.0   1.5    1.0
    1          1  fins    1.0              0.0   3.0    1.0
    """
    import pandas as pd

    refuse_unless_plain(partition, "markers")
    partition = best_of(partition)
    if not isinstance(partition, Partition) or not isinstance(partition.graph, BipartiteGraph):
        raise InputError("markers needs a Partition of a BipartiteGraph; give one, such as result.best.")
    graph = partition.graph
    own = layer_slices(graph, layer)[0]
    top = None if top is None else check_count("top", top)
    matrix = graph.biadjacency if layer == "rows" else graph.biadjacency.T
    names = graph.col_names if layer == "rows" else graph.row_names
    has_edges = graph.degrees[own] > 0
    values, labels = weighted_rows(matrix, "log")[has_edges], passing_labels(partition)[own][has_edges]
    n, cells = len(labels), values.tocoo()

    # All three sums have an entry wherever a community touches a vertex, so their entries line up.
    places, shape = (labels[cells.row], cells.col), (partition.n_communities, len(names))
    sums = sparse.csr_array((cells.data, places), shape=shape).tocoo()
    holders = sparse.csr_array((np.ones(cells.nnz), places), shape=shape).data
    weights = sparse.csr_array(matrix)[has_edges].tocoo().data
    totals = sparse.csr_array((weights, places), shape=shape).data
    community, vertex = sums.row, sums.col
    sizes, degrees = np.bincount(labels)[community], np.bincount(cells.col)[vertex]
    means, squares = (each[vertex] for each in _moments(cells))
    spread = np.sqrt(squares * sizes * (1 - sizes / n))
    score = np.divide(sums.data - sizes * means, spread, out=np.zeros(sums.nnz), where=spread > 0)
    score = score.round(_DECIMALS)

    kept = _highest(community, score, top)
    share = holders[kept] / sizes[kept]
    return pd.DataFrame(
        {
            "community": community[kept].astype(np.int64),
            "name": pd.Series([names[each] for each in vertex[kept]], dtype=str),
            "share": share,
            "share_elsewhere": (degrees - holders)[kept] / (n - sizes[kept]),
            "mean": totals[kept] / sizes[kept],
            "mean_elsewhere": (np.bincount(cells.col, weights)[vertex] - totals)[kept] / (n - sizes[kept]),
            "lift": share * n / degrees[kept],
            "score": score[kept],
        }
    )


def _moments(cells: sparse.coo_array) -> tuple[Array, Array]:
    """Each col's mean and sum of squared deviations, with its empty cells as zeros."""
    n, n_cols = cells.shape
    means = np.bincount(cells.col, cells.data, n_cols) / n
    squares = np.bincount(cells.col, (cells.data - means[cells.col]) ** 2, n_cols)
    squares += (n - np.bincount(cells.col, minlength=n_cols)) * means**2
    # A constant col keeps a trace of spread from the rounding of its mean.
    return means, np.where(np.sqrt(squares / n) > 10.0**-_DECIMALS * means, squares, 0.0)


def _highest(community: Array, score: Array, top: int | None) -> Array:
    """The places of each community's `top` positive scores, in order. `community` is sorted."""
    positive = np.flatnonzero(score > 0)
    chosen = []
    for places in np.split(positive, np.flatnonzero(np.diff(community[positive])) + 1):
        if top is not None and len(places) > top:
            places = places[score[places] >= np.partition(score[places], -top)[-top]]
        chosen.append(places[np.argsort(-score[places], kind="stable")[:top]])
    return np.concatenate(chosen)
