"""Smaller problems with the same good solutions."""

import numpy as np

from moeabip._compiled import Array
from moeabip.graph.followers import layer_slices
from moeabip.graph.numbering import identity, renumber
from moeabip.graph.quotient import Quotient
from moeabip.problems.objectives.base import Reductions
from moeabip.problems.space import Space

# Building the smaller graph costs more than it saves, unless it has this share fewer nodes and edge ends.
_LEAST_SAVING = 0.1


def settled_components(whole: Quotient, reductions: Reductions) -> Array:
    """A mask of the components that leave the genome, because each stays one community."""
    graph = whole.graph
    settled = np.broadcast_to(reductions.components, graph.n_components).copy()
    if not settled.any():
        return settled
    # A node that holds several vertices without edges counts as the component of one of them.
    settled &= np.bincount(_graph_components(whole), minlength=graph.n_components) > 0
    # pymoo needs at least one gene.
    settled[np.bincount(_graph_components(whole), whole.adjacency.row_mass).argmax()] = False
    return settled


def leaf_groups(whole: Quotient, reductions: Reductions) -> Array:
    """A group for each node, which holds its leaves too if those may follow it."""
    groups, adjacency = identity(whole.n_nodes), whole.adjacency
    if reductions.leaves:
        degrees = adjacency.degrees
        leaves = np.flatnonzero(degrees == 1)
        hosts = adjacency.indices[adjacency.indptr[leaves]]
        groups[leaves] = np.where(degrees[hosts] == 1, np.minimum(leaves, hosts), hosts)
    return groups


def without_settled(whole: Quotient, groups: Array, settled: Array) -> Quotient:
    """The quotient by `groups` of nodes, with the components marked in `settled` taken out."""
    components = _graph_components(whole)
    active = ~settled[components]
    nodes = groups[active]
    n_nodes = renumber(nodes)
    if n_nodes == whole.n_nodes:
        return whole
    successor = (np.cumsum(settled, dtype=np.int32) + np.int32(n_nodes - 1))[components]
    successor[active] = nodes
    return whole.contract(successor, int(settled.sum()))


def reduced(space: Space, which: str) -> Space:
    """The space of the fewest nodes that the objectives and constraints allow, where that saves enough.

    `which` is "none", "exact" or "approximate".
    """
    criteria, whole = space.criteria, space.quotient
    if which == "none":
        return space
    if criteria.ignores_followers and criteria.layer:
        groups, followers = (
            identity(whole.n_nodes),
            whole.node_of[layer_slices(whole.graph, criteria.layer)[1]],
        )
        groups[followers] = followers[0]
        renumber(groups)
        return space.on(whole.contract(groups))
    reductions = criteria.reductions(approximate=which == "approximate")
    settled, n_leaves = settled_components(whole, reductions), np.count_nonzero(whole.adjacency.degrees == 1)
    if not settled.any() and reductions.leaves * 3 * n_leaves < _LEAST_SAVING * whole.adjacency.size:
        return space
    return space.on(without_settled(whole, leaf_groups(whole, reductions), settled))


def _graph_components(quotient: Quotient) -> Array:
    """The component of the graph that each node lies in. No node may be settled."""
    components = np.empty(quotient.n_nodes, np.int32)
    components[quotient.node_of] = quotient.graph.components
    return components
