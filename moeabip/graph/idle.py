"""Vertices without edges, which belong to no group."""

import numpy as np

from moeabip.graph.numbering import identity, renumber
from moeabip.graph.partition import Partition, passing_labels
from moeabip.graph.quotient import Quotient
from moeabip.graph.signed import has_no_edges


def pooled(partition: Partition) -> Partition:
    """The partition with all vertices without edges in one community. Itself, if there are none."""
    is_idle = has_no_edges(partition.graph)
    if not is_idle.any():
        return partition
    return Partition(partition.graph, np.where(is_idle, partition.k, passing_labels(partition)))


def with_one_idle_node(whole: Quotient) -> Quotient:
    """The same nodes, but those without edges as one, so that they add at most one to a partition's k."""
    if len(idle := np.flatnonzero(has_no_edges(whole.graph))) < 2:
        return whole
    nodes = identity(whole.n_nodes)
    nodes[idle] = idle[0]
    renumber(nodes)
    return whole.contract(nodes)


def n_groups(partition: Partition) -> int:
    """The number of communities that hold a vertex with edges, which is what reports count."""
    if partition.graph.degrees.all():
        return partition.k
    return int(np.count_nonzero(np.bincount(passing_labels(partition)[partition.graph.degrees > 0])))
