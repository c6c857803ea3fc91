"""Vertices without edges, which belong to no group."""

import numpy as np

from moeabip.graph.partition import Partition, passing_labels


def pooled(partition: Partition) -> Partition:
    """The partition with all vertices without edges in one community. Itself, if there are none."""
    is_idle = partition.graph.degrees == 0
    if not is_idle.any():
        return partition
    return Partition(partition.graph, np.where(is_idle, partition.k, passing_labels(partition)))


def n_groups(partition: Partition) -> int:
    """The number of communities that hold a vertex with edges, which is what reports count."""
    if partition.graph.degrees.all():
        return partition.k
    return int(np.count_nonzero(np.bincount(passing_labels(partition)[partition.graph.degrees > 0])))
