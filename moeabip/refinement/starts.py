"""A good partition of a large graph from nothing: Louvain's method, refined on each level on the way back."""

import numpy as np

from moeabip._compiled import Array
from moeabip.graph.adjacency import Adjacency, aggregate
from moeabip.graph.labels import identity, renumber
from moeabip.refinement.leiden import subcommunities
from moeabip.refinement.link_table import table_width
from moeabip.refinement.moves import anneal, move_nodes

# Annealing takes a sweep for every _EDGES_PER_SWEEP edges that a node has, up to _MOST_SWEEPS.
_EDGES_PER_SWEEP, _MOST_SWEEPS, _SAMPLED_WEIGHTS = 3, 12, 500
_MANY = 128


def first_groups(graph: Adjacency, scale: float, stream: Array) -> tuple[Array, int]:
    """Small groups from one sweep, and their number. More sweeps would take long, for no more Q."""
    return subcommunities(graph, scale, np.zeros(graph.n_nodes, np.int32), stream)


def fresh_start(graph: Adjacency, scale: float, stream: Array, n_groupings: int = 1) -> Array:
    """Labels without gaps, whose communities may be in pieces. A few communities are annealed too.

    Moves begin after `n_groupings` rounds of `first_groups`. Which number is best differs by graph.
    """
    groups, n_groups = first_groups(graph, scale, stream)
    level = aggregate(graph, groups, n_groups)
    labels = first_groups(level, scale, stream)[0] if n_groupings > 1 else identity(n_groups)
    if _move(level, scale, labels, stream) <= _MANY:
        _merge(level, scale, labels, stream)
        labels = labels.take(groups)
    else:
        # Between many communities so little is expected that a few misplaced nodes would join two of them.
        labels = labels.take(groups)
        del level, groups
        k = _move(graph, scale, labels, stream)
        merged = _communities(aggregate(graph, labels, k), scale, stream)
        if merged.max() + 1 == k:
            return labels
        labels = merged.take(labels)
    if len(graph.weights) and table_width(graph, labels):
        # The median weight, because a few heavy edges would melt all the rest.
        sample = np.sort(graph.weights[:: len(graph.weights) // _SAMPLED_WEIGHTS + 1])
        sweeps = min(graph.size // (_EDGES_PER_SWEEP * graph.n_nodes), _MOST_SWEEPS)
        anneal(graph, scale, labels, sample[len(sample) // 2], sweeps, stream, None)
    _move(graph, scale, labels, stream)
    return labels


def _move(graph: Adjacency, scale: float, labels: Array, stream: Array) -> int:
    move_nodes(graph, scale, labels, len(labels), stream, None)
    return renumber(labels)


def _communities(graph: Adjacency, scale: float, stream: Array) -> Array:
    labels = identity(graph.n_nodes)
    if _move(graph, scale, labels, stream) < len(labels):
        _merge(graph, scale, labels, stream)
    return labels


def _merge(graph: Adjacency, scale: float, labels: Array, stream: Array) -> None:
    """Join communities where that gains, and then move the nodes again."""
    k = int(labels.max()) + 1
    merged = _communities(aggregate(graph, labels, k), scale, stream)
    if merged.max() + 1 < k:
        labels[:] = merged.take(labels)
        _move(graph, scale, labels, stream)
