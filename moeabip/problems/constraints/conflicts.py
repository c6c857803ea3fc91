"""Constraints that no partition can meet, found before the search.

Whether size limits can be met is NP-hard in general, so these are the conflicts with a short proof.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.graph.adjacency import components
from moeabip.graph.base import adjacency_of, walked_adjacency
from moeabip.graph.vertices import vertex_words
from moeabip.problems.constraints.base import Limits

# Tracing the paths of a Together constraint costs a pass over the graph, so only the first few are traced.
_TRACING_WORK = 50_000_000


def check_possible_unconnected(
    graph: BipartiteGraph, limits: Limits, layer: str | None, n_members: int
) -> None:
    """The conflicts on the genome of labels. `n_members` vertices have a gene."""
    k, n = limits.n_communities, graph.n_vertices
    if layer is not None and (limits.largest < n or len(limits.named_vertices)):
        raise InputError(
            "With a layer, as under 'auto', the search does not place the other layer's vertices itself, "
            "so MaxSize, Together and Apart cannot be kept to; "
            "leave out those constraints, or search both layers with objectives such as '2d'."
        )
    if k > n_members:
        raise InputError(
            f"k is {k}, but only {n_members} {layer or 'vertices'} can be grouped; give a lower k."
        )
    if limits.smallest * max(k, 1) > n or limits.smallest > limits.largest:
        other = (
            f"MaxSize({limits.largest:.0f})"
            if limits.smallest > limits.largest
            else f"k={k or 1} on {n} vertices"
        )
        raise InputError(f"MinSize({limits.smallest:.0f}) conflicts with {other}; lower the size.")
    if k and limits.largest * k < n:
        raise InputError(
            f"MaxSize({limits.largest:.0f}) conflicts with k={k}: {n} vertices need more room. Raise one."
        )
    if k and max(map(len, limits.apart), default=0) > k:
        raise InputError(f"Apart conflicts with k={k}: it names more vertices than that. Raise k.")
    for tie in _joined(n, limits.together):
        _rivals(graph, tie, limits)
        _check_tie(graph, tie, limits)


def check_possible(graph: BipartiteGraph, limits: Limits) -> None:
    _check_sizes(graph, limits)
    _check_leaves(graph, limits)
    ties = _joined(graph.n_vertices, limits.together)
    for place, tie in enumerate(ties):
        rivals = _rivals(graph, tie, limits)
        _check_tie(graph, tie, limits)
        if place * graph.n_edges <= _TRACING_WORK:
            _trace_tie(graph, tie, rivals, limits)


def _check_sizes(graph: BipartiteGraph, limits: Limits) -> None:
    if limits.smallest == 1:
        return
    least = f"MinSize({limits.smallest:.0f})"
    if limits.smallest > limits.largest:
        raise InputError(
            f"{least} conflicts with MaxSize({limits.largest:.0f}); lower MinSize or raise MaxSize."
        )
    sizes = np.bincount(graph.components)

    def component(number: int) -> str:
        vertex = vertex_words(graph, int(np.argmax(graph.components == number)))
        return f"the connected component of {vertex} has size {sizes[number]}"

    # A vertex without edges is always alone, and is not held to the size.
    most = np.where(sizes == 1, 1, sizes // limits.smallest)
    if (most == 0).any():
        other_cure = (
            ", or take the smaller components out of the network" if (sizes >= limits.smallest).any() else ""
        )
        raise InputError(
            f"{least} cannot be met: communities are connected, and {component(int(most.argmin()))}. "
            f"Lower the size{other_cure}."
        )
    if (is_odd := most * limits.largest < sizes).any():
        raise InputError(
            f"{least} conflicts with MaxSize({limits.largest:.0f}): {component(int(is_odd.argmax()))}, which "
            "no communities of those sizes add up to. Widen the range."
        )
    for vertices in limits.apart:
        needed = np.bincount(graph.components[vertices], minlength=len(sizes))
        if (is_crowded := needed > most).any():
            number = int(is_crowded.argmax())
            raise InputError(
                f"{least} conflicts with Apart: {component(number)}, too few for {needed[number]} "
                "communities of that size. Lower the size, or keep fewer vertices apart."
            )


def _check_leaves(graph: BipartiteGraph, limits: Limits) -> None:
    """Where no vertex may be alone, a leaf is in the community of its only neighbour."""
    if limits.smallest == 1:
        return
    adjacency, least = adjacency_of(graph), f"MinSize({limits.smallest:.0f})"
    leaves = np.flatnonzero(graph.degrees == 1)
    host = np.arange(graph.n_vertices)
    host[leaves] = adjacency.indices[adjacency.indptr[leaves]]
    host = np.where(graph.degrees[host] == 1, np.minimum(host, np.arange(len(host))), host)
    stars = np.bincount(host)
    if stars.max() > limits.largest:
        raise InputError(
            f"{least} conflicts with MaxSize({limits.largest:.0f}): "
            f"{vertex_words(graph, int(stars.argmax()))} is the only neighbour of {stars.max() - 1} "
            f"vertices, which must all join it. Raise MaxSize to {stars.max()} or more, or leave out MinSize."
        )
    for vertices in limits.apart:
        hosts, counts = np.unique(host[vertices], return_counts=True)
        if counts.max() > 1:
            first, second = (
                vertex_words(graph, v) for v in vertices[host[vertices] == hosts[counts.argmax()]][:2]
            )
            raise InputError(
                f"{least} conflicts with Apart: {first} and {second} can only part if a vertex with one "
                "neighbour stays alone. Leave out one of the two constraints."
            )


def _joined(n: int, groups: tuple[Array, ...]) -> list[Array]:
    """The groups, with those that share a vertex made one."""
    if not groups:
        return []
    tails, heads = (
        np.concatenate([each[:-1] for each in groups]),
        np.concatenate([each[1:] for each in groups]),
    )
    tie_of = connected_components(
        sparse.coo_array((np.ones(len(tails)), (tails, heads)), (n, n)), directed=False
    )[1]
    named = np.unique(np.concatenate(groups))
    return [named[tie_of[named] == tie] for tie in np.unique(tie_of[named])]


def _rivals(graph: BipartiteGraph, tie: Array, limits: Limits) -> Array:
    """The vertices that must stay out of the tie's community."""
    rivals, members = [], set(tie.tolist())
    for vertices in limits.apart:
        inside = [vertex for vertex in vertices.tolist() if vertex in members]
        if len(inside) > 1:
            first, second = (vertex_words(graph, vertex) for vertex in inside[:2])
            raise InputError(f"Together conflicts with Apart: both name {first} and {second}. Leave out one.")
        rivals += [vertex for vertex in vertices.tolist() if inside and vertex not in members]
    return np.array(rivals, np.int64)


def _check_tie(graph: BipartiteGraph, tie: Array, limits: Limits) -> None:
    walked = walked_adjacency(graph)
    pieces = (graph.components if walked is adjacency_of(graph) else components(walked))[tie]
    if (is_elsewhere := pieces != pieces[0]).any():
        first, second = (vertex_words(graph, vertex) for vertex in (tie[0], tie[is_elsewhere.argmax()]))
        raise InputError(
            f"Together cannot be met: communities are connected, and no path joins {first} and {second}. "
            "Name vertices of one connected component."
        )
    if len(tie) > limits.largest:
        raise InputError(
            f"Together conflicts with MaxSize({limits.largest:.0f}): it joins {vertex_words(graph, tie[0])} "
            f"and {len(tie) - 1} more vertices. Raise the size, or name fewer."
        )


def _trace_tie(graph: BipartiteGraph, tie: Array, rivals: Array, limits: Limits) -> None:
    if len(rivals) == 0 and limits.largest == np.inf:
        return
    allowed = np.setdiff1d(np.arange(graph.n_vertices), rivals)
    links, places = adjacency_of(graph).to_matrix()[allowed][:, allowed], np.searchsorted(allowed, tie)
    steps = dijkstra(links, indices=places[0], unweighted=True)[places]
    first, second = (vertex_words(graph, vertex) for vertex in (tie[0], tie[steps.argmax()]))
    if steps.max() == np.inf:
        raise InputError(
            f"Together conflicts with Apart: every path between {first} and {second} passes a vertex that "
            "must stay apart from their community. Leave out one of the two constraints."
        )
    if steps.max() + 1 > limits.largest:
        raise InputError(
            f"Together conflicts with MaxSize({limits.largest:.0f}): the shortest path between {first} and "
            f"{second} has {steps.max() + 1:.0f} vertices. Raise the size."
        )
