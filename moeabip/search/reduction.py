"""Smaller problems with the same good solutions."""

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip.graph.adjacency import Adjacency, split_disconnected
from moeabip.graph.labels import intersect, renumber
from moeabip.graph.quotient import Quotient
from moeabip.problems.objectives import CommunityCount, LabelFunction, NullModelModularity, Objective


@kernel
def _lightest_edges(graph: Adjacency, components: Array, total: float, lightest: Array) -> None:
    for node in range(len(components)):
        for edge in range(graph.indptr[node], graph.indptr[node + 1]):
            lightest[components[node]] = min(lightest[components[node]], graph.weights[edge] / total)


def settled_components(whole: Quotient, objectives: tuple[Objective, ...], approximate: bool) -> Array:
    """A mask of the components that are one community in every front member.

    Splitting a component of weight W cuts at least its lightest edge, and saves at most resolution * W**2 / m
    of the null model. With `approximate`, projection objectives borrow that bound from Barber's Q.
    """
    graph = whole.graph
    shares = np.bincount(graph._components, graph._adjacency.row_mass / graph.total_weight)
    scores = [objective for objective in objectives if not isinstance(objective, CommunityCount)]
    is_exact = all(isinstance(objective, NullModelModularity) for objective in scores)
    if any(isinstance(objective, LabelFunction) for objective in scores) or not (is_exact or approximate):
        return shares == 0
    lightest = np.ones(len(shares))
    _lightest_edges(graph._adjacency, graph._components, graph.total_weight, lightest)
    settled = _resolution(objectives) * shares**2 <= lightest
    # pymoo needs at least one gene.
    settled[shares.argmax()] = False
    return settled


def _resolution(objectives: tuple[Objective, ...]) -> float:
    return max((o.resolution for o in objectives if isinstance(o, NullModelModularity)), default=1.0)


def leaf_groups(whole: Quotient, objectives: tuple[Objective, ...]) -> Array:
    """Each vertex with its leaves, where that is exact: up to resolution 1, a leaf never gains by leaving."""
    groups, adjacency = whole.node_of.copy(), whole.adjacency
    if _resolution(objectives) <= 1 and all(
        isinstance(o, NullModelModularity | CommunityCount) for o in objectives
    ):
        degrees = adjacency.degrees
        leaves = np.flatnonzero(degrees == 1)
        hosts = adjacency.indices[adjacency.indptr[leaves]]
        groups[leaves] = np.where(degrees[hosts] == 1, np.minimum(leaves, hosts), hosts)
    return groups


def without_settled(whole: Quotient, groups: Array, settled: Array) -> Quotient:
    """The quotient by `groups` of vertices, with the components marked in `settled` taken out."""
    components = whole.graph._components
    active = ~settled[components]
    nodes = groups[active]
    n_nodes = renumber(nodes)
    if n_nodes == whole.n_nodes:
        return whole
    successor = (np.cumsum(settled, dtype=np.int32) + np.int32(n_nodes - 1))[components]
    successor[active] = nodes
    return whole.contract(successor, int(settled.sum()))


def cores(quotient: Quotient, partitions: Array) -> Quotient:
    """The quotient by the connected groups of nodes that all the partitions keep together.

    Every one of the partitions survives it, so a search on the cores loses nothing found so far.
    """
    groups = partitions[0].copy()
    for labels in partitions[1:]:
        groups = intersect(groups, labels)
    split_disconnected(quotient.adjacency, groups)
    return quotient.contract(groups)
