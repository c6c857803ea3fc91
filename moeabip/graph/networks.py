"""Conversions to and from igraph and NetworkX. Edge directions are dropped, and parallel edges add up."""

import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph.two_layers import TwoLayers

Parts = tuple[sparse.coo_array, list[Any], list[Any]]

LAYER_NAMES = ("row", "col")
SIDE_ATTRIBUTES = ("bipartite", "type")
_LIKE_WEIGHTS = ("weights", "value")


def igraph_parts(network: Any, side: str | None, weight: str | None) -> Parts:
    attributes = {name: network.vs[name] for name in network.vs.attributes()}
    names = attributes.get("name", list(range(network.vcount())))
    weight = _weight_key(weight, network.es.attributes())
    weights = network.es[weight] if weight in network.es.attributes() else [None] * network.ecount()
    return _parts(names, network.get_edgelist(), _weights(weights, weight), marked_cols(attributes, side))


def networkx_parts(
    network: Any, rows: Iterable[Hashable] | None, side: str | None, weight: str | None
) -> Parts:
    nodes = list(network)
    if rows is None:
        candidates = SIDE_ATTRIBUTES if side is None else (side,)
        is_col = marked_cols(
            {key: [network.nodes[node].get(key) for node in nodes] for key in candidates}, side
        )
    else:
        chosen = set(rows)
        if unknown := chosen.difference(nodes):
            raise InputError(f"rows holds {unknown.pop()!r}, which is not a node; give nodes of the graph.")
        is_col = np.array([node not in chosen for node in nodes], bool)
    place = {node: position for position, node in enumerate(nodes)}
    edges = list(network.edges(data=True))
    names = [split_key(node)[1] for node in nodes]
    weight = _weight_key(weight, dict.fromkeys(key for _, _, data in edges for key in data))
    weights = _weights([data.get(weight) for _, _, data in edges], weight)
    return _parts(names, [(place[u], place[v]) for u, v, _ in edges], weights, is_col)


def _weight_key(wanted: str | None, keys: Collection[Any]) -> str | None:
    """The edge attribute of this name: as spelled, or else whatever its case, as in Gephi's "Weight"."""
    if wanted is None or wanted in keys:
        return wanted
    folded = {key.casefold(): key for key in keys if isinstance(key, str)}
    if key := folded.get(str(wanted).casefold()):
        return key
    if wanted == "weight" and (alike := [folded[name] for name in _LIKE_WEIGHTS if name in folded]):
        warnings.warn(
            f"No edge attribute is called 'weight', so each edge counts 1. Pass weight={alike[0]!r} to use "
            "that one, or weight=None.",
            stacklevel=4,
        )
    return wanted


def _weights(values: Sequence[Any], attribute: str | None) -> Array:
    if attribute not in (None, "weight") and all(value is None for value in values):
        raise InputError(f"No edge has the attribute {attribute!r}; name another, or pass weight=None.")
    for value in values:
        if value is not None and not (isinstance(value, Real | np.bool_) and 0 <= float(value) < np.inf):
            raise InputError(
                f"An edge has {attribute}={value!r}; give finite numbers that are not negative, "
                "or pass weight=None."
            )
    return np.array([1 if value is None else value for value in values], np.float64)


def marked_cols(attributes: Mapping[str, Sequence[Any]], side: str | None) -> Array | None:
    """Which vertices are cols: those with the second, in sorted order, of an attribute's two values."""
    present = [
        key
        for key in ((side,) if side else SIDE_ATTRIBUTES)
        if any(v is not None for v in attributes.get(key, ()))
    ]
    if not present:
        if side is not None:
            raise InputError(f"No vertex has the attribute {side!r}; give the right side_attribute.")
        return None
    values = attributes[present[0]]
    kinds = set(values)
    if len(kinds) != 2 or None in kinds:
        raise InputError(
            f"The vertex attribute {present[0]!r} has the values {sorted(map(repr, kinds))[:5]}; "
            "give every vertex one of two values, or name another attribute with side_attribute=."
        )
    second = max(kinds, key=lambda kind: (float(kind), "") if isinstance(kind, Real) else (np.inf, str(kind)))
    return np.array([value == second for value in values], bool)


def colored_cols(n: int, ends: Array) -> Array:
    links = sparse.csr_array((np.ones(len(ends)), ends.T), shape=(n, n))
    distances = csgraph.dijkstra(links, directed=False, indices=0, unweighted=True)
    if np.isinf(distances).any():
        raise InputError(
            "The graph is disconnected and its sides are not marked, so they cannot be told apart; "
            "give its vertices a 'bipartite' or 'type' attribute, or name another with side_attribute=."
        )
    return distances % 2 == 1


def _parts(
    names: Sequence[Any], edges: Sequence[tuple[int, int]], weights: Array, is_col: Array | None
) -> Parts:
    if not edges:
        raise InputError("The graph has no edges; give at least one.")
    ends = np.array(edges, np.int32)
    is_col = colored_cols(len(names), ends) if is_col is None else is_col
    inside = np.flatnonzero(is_col[ends[:, 0]] == is_col[ends[:, 1]])
    if len(inside):
        first, second = (names[end] for end in ends[inside[0]])
        raise InputError(
            f"The edge {first!r} - {second!r} lies within one side; remove it, or correct the sides."
        )
    ends = np.where(is_col[ends[:, :1]], ends[:, ::-1], ends)
    place = np.where(is_col, np.cumsum(is_col), np.cumsum(~is_col)) - 1
    row_names, col_names = (
        [names[vertex] for vertex in np.flatnonzero(mask).tolist()] for mask in (~is_col, is_col)
    )
    return (
        sparse.coo_array((weights, place[ends].T), shape=(len(row_names), len(col_names))),
        row_names,
        col_names,
    )


def split_key(key: Any) -> tuple[str | None, Any]:
    """The layer and the name in `("row", name)` or `("col", name)`. Any other key is a name in no layer."""
    return key if isinstance(key, tuple) and len(key) == 2 and key[0] in LAYER_NAMES else (None, key)


def vertex_keys(graph: TwoLayers) -> list[Hashable]:
    """The names, or `("row", name)` and `("col", name)` if the sides share a name."""
    sides = (graph.row_names, graph.col_names)
    if set(graph.row_names).isdisjoint(graph.col_names):
        return [*graph.row_names, *graph.col_names]
    return [(layer, name) for layer, names in zip(LAYER_NAMES, sides, strict=True) for name in names]


def to_igraph(graph: TwoLayers, matrix: sparse.csr_array) -> Any:
    import igraph

    edges = matrix.tocoo()
    network = igraph.Graph(graph.n_vertices, np.column_stack([edges.row, edges.col + graph.n_rows]))
    network.vs["name"] = [*graph.row_names, *graph.col_names]
    network.vs["type"] = [False] * graph.n_rows + [True] * graph.n_cols
    network.es["weight"] = edges.data.tolist()
    return network


def to_networkx(graph: TwoLayers, matrix: sparse.csr_array) -> Any:
    import networkx

    network, keys, edges = networkx.Graph(), vertex_keys(graph), matrix.tocoo()
    network.add_nodes_from(keys[: graph.n_rows], bipartite=0)
    network.add_nodes_from(keys[graph.n_rows :], bipartite=1)
    triples = zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True)
    network.add_weighted_edges_from(
        (keys[row], keys[graph.n_rows + col], weight) for row, col, weight in triples
    )
    return network
